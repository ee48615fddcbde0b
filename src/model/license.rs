//! Google's products and their editions (SKUs), and who holds which.

use std::{collections::BTreeMap, fmt, sync::LazyLock};

use arcstr::ArcStr;
use serde::{Deserialize, Serialize};

use super::{Address, nearest};

/// One edition of a product. A user holds at most one SKU of each product.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Sku {
    pub product: ArcStr,
    pub id: ArcStr,
}

/// The SKU that each holder of one product has, by primary address.
pub type Holders = BTreeMap<Address, Sku>;

struct KnownSku {
    sku: Sku,
    name: &'static str,
    short_name: String,
}

static CATALOGUE: LazyLock<Vec<KnownSku>> = LazyLock::new(|| {
    let mut known = Vec::new();
    let mut product = ArcStr::new();
    for line in include_str!("skus.txt").lines() {
        if let Some(heading) = line.strip_prefix("product ") {
            product = heading.into();
        } else if let Some((id, name)) = line.split_once(' ')
            && id != "#"
        {
            known.push(KnownSku {
                sku: Sku::new(&product, id),
                name,
                short_name: short_name(name),
            });
        }
    }
    known
});

/// The name without its case, its punctuation and the words that people leave out.
fn short_name(name: &str) -> String {
    let name = name.to_lowercase();
    let words = name.split(|c: char| !c.is_alphanumeric() && c != '+');
    words
        .filter(|word| !matches!(*word, "google" | "workspace" | "for"))
        .collect()
}

/// Whether the text can be an id of Google's, and so is safe as part of a URL's path.
fn is_id(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
}

impl Sku {
    pub fn new(product: &str, id: &str) -> Self {
        Self {
            product: product.into(),
            id: id.into(),
        }
    }

    /// Every product in the catalogue, once.
    pub fn products() -> Vec<ArcStr> {
        let skus = CATALOGUE.iter().map(|known| &known.sku);
        let mut products: Vec<ArcStr> = skus.map(|sku| sku.product.clone()).collect();
        products.dedup();
        products
    }

    /// Reads an id, a name or `PRODUCT:SKU`. The error follows the quoted text in a message.
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let exact = CATALOGUE.iter().find(|known| {
            known.sku.id.eq_ignore_ascii_case(text) || known.name.eq_ignore_ascii_case(text)
        });
        if let Some(known) = exact {
            return Ok(known.sku.clone());
        }
        if let Some((product, id)) = text.split_once(':')
            && is_id(product)
            && is_id(id)
        {
            return Ok(Self::new(product, id));
        }
        let short = short_name(text);
        let mut alike = CATALOGUE.iter().filter(|known| known.short_name == short);
        match (alike.next(), alike.next()) {
            (Some(only), None) => Ok(only.sku.clone()),
            (Some(one), Some(other)) => Err(format!(
                "may be {} or {}; write the id",
                one.sku.id, other.sku.id
            )),
            (None, _) => Err(unknown(&short)),
        }
    }

    /// Reads SKUs between semicolons or commas, or ids between spaces, as GAM writes them.
    pub fn parse_list(text: &str) -> Result<Vec<Self>, String> {
        let items = text.split([';', ',', '\n']).map(str::trim);
        let items: Vec<&str> = items.filter(|item| !item.is_empty()).collect();
        let mut skus: Vec<Self> = Vec::new();
        for item in &items {
            let ids: Option<Vec<Self>> = item.split_whitespace().map(Self::with_id).collect();
            match ids.map_or_else(|| Self::parse(item).map(|sku| vec![sku]), Ok) {
                Ok(found) => skus.extend(found),
                Err(why) if items.len() == 1 => return Err(why),
                Err(why) => return Err(format!("has {item:?}, which {why}")),
            }
        }
        skus.sort();
        skus.dedup();
        match skus
            .windows(2)
            .find(|pair| pair[0].product == pair[1].product)
        {
            Some(pair) => Err(format!(
                "has two editions of one product, {} and {}; keep one",
                pair[0], pair[1]
            )),
            None => Ok(skus),
        }
    }

    fn with_id(id: &str) -> Option<Self> {
        let known = CATALOGUE.iter().find(|known| known.sku.id == id)?;
        Some(known.sku.clone())
    }

    fn known(&self) -> Option<&'static KnownSku> {
        CATALOGUE.iter().find(|known| known.sku == *self)
    }

    /// As a file holds it. Names change and ids do not.
    pub fn cell(&self) -> String {
        match self.known() {
            Some(_) => self.id.to_string(),
            None => format!("{}:{}", self.product, self.id),
        }
    }
}

fn unknown(short: &str) -> String {
    let short_names = CATALOGUE.iter().map(|known| known.short_name.as_str());
    let near = nearest(short, short_names);
    let mut catalogue = CATALOGUE.iter();
    match catalogue.find(|known| Some(known.short_name.as_str()) == near) {
        Some(known) => format!("is not a licence; did you mean {}?", known.name),
        None => "is not a licence that Rollbook knows; write the SKU's id or name, \
                 or PRODUCT:SKU with both ids"
            .to_owned(),
    }
}

/// `Google Workspace Business Plus (1010020025)`.
impl fmt::Display for Sku {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.known() {
            Some(known) => write!(f, "{} ({})", known.name, self.id),
            None => f.write_str(&self.cell()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sku_is_known_by_its_id_its_name_or_the_end_of_its_name() {
        for text in [
            "1010020028",
            "google workspace business standard",
            " Business Standard ",
            "Google-Apps:1010020028",
        ] {
            assert_eq!(Sku::parse(text), Ok(Sku::new("Google-Apps", "1010020028")));
        }
        assert_eq!(
            Sku::parse("Education Plus (Staff)").unwrap().product,
            "101031"
        );
        assert_ne!(Sku::parse("Colab Pro"), Sku::parse("colab-pro+"));
    }

    #[test]
    fn every_sku_reads_back_from_its_cell_and_its_name() {
        for known in CATALOGUE.iter() {
            assert_eq!(Sku::parse(&known.sku.cell()).as_ref(), Ok(&known.sku));
            assert_eq!(Sku::parse(known.name).as_ref(), Ok(&known.sku));
        }
        let newer = Sku::new("101099", "1010990001");
        assert_eq!(Sku::parse(&newer.cell()), Ok(newer));
    }

    #[test]
    fn a_cell_lists_names_or_ids_and_one_edition_of_each_product() {
        let ids =
            |text| Sku::parse_list(text).map(|skus| Vec::from_iter(skus.iter().map(Sku::cell)));
        for text in [
            "Business Plus; Google Vault;",
            "1010020025 Google-Vault",
            "Google-Vault,1010020025",
        ] {
            assert_eq!(ids(text).unwrap(), ["1010020025", "Google-Vault"]);
        }
        assert!(
            ids("Business Plus;Business Starter")
                .unwrap_err()
                .contains("two editions")
        );
        assert!(ids("Business Plus;Gold").unwrap_err().contains("\"Gold\""));
    }

    #[test]
    fn nothing_that_costs_money_is_guessed() {
        for (text, says) in [
            (
                "Busines Standard",
                "did you mean Google Workspace Business Standard?",
            ),
            ("Education Fundamentals", "write the id"),
            ("1010020099", "PRODUCT:SKU"),
            ("..:..", "is not a licence"),
        ] {
            let fault = Sku::parse(text).unwrap_err();
            assert!(fault.contains(says), "{text}: {fault}");
        }
    }
}
