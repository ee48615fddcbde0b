//! The samples, on both APIs.

use crate::harness::{APIS, World, repository};

#[test]
fn onboarding_creates_everything_and_a_second_import_writes_nothing() {
    let sample = repository().join("samples/onboarding");
    for api in APIS {
        let world = World::new(api);
        let import = || {
            world
                .run(&["import", sample.to_str().unwrap(), "--yes", "--out", "run"])
                .exits(0)
        };
        import().says("results.csv");
        assert_eq!(world.csv("run/passwords.csv").len(), 5);
        world.take_stats();
        import();
        assert_eq!(world.statuses(), ["unchanged"; 18]);
        assert_eq!(world.take_stats()["writes"], 0);
    }
}
