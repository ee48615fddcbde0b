//! Invents a school whose accounts were made by hand, and remembers whose each one is.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::{
    model::{Address, Field, Group, Member, Role, User, Values},
    plan::tests::{Case, NONE, ROSTER, address},
};

const PUPILS_WITH_ACCOUNTS: usize = 1200;
const YEARS: std::ops::RangeInclusive<u8> = 7..=13;
const CLASSES: [char; 6] = ['a', 'b', 'c', 'd', 'e', 'f'];

/// Each first name, with what its bearer may be called instead.
const FIRST_NAMES: &str = "Oliver/Ollie Amelia/Millie Thomas/Tom Charlotte/Lottie William/Will Zoë/Zoe \
    Samuel/Sam Samantha/Sam Alexander/Alex Alexandra/Alex Robert/Bob Elizabeth/Liz Christopher/Chris \
    Christina/Chris Daniel/Dan Danielle/Dani Benjamin/Ben Katherine/Kate Matthew/Matt Rebecca/Becky \
    Joseph/Joe Jessica/Jess Michael/Mike Abigail/Abby James/Jim Isabella/Izzy Edward/Ted Eleanor/Ellie \
    Joshua/Josh Victoria/Vicky Nicholas/Nick Jennifer/Jen Andrew/Andy Margaret/Maggie José/Jose \
    Jürgen/Juergen Chloé/Chloe Sam Alex Chris Jack Jane John Noah Mia Ava Ivy Leo Omar Yusuf Priya Aisha \
    Wei Mei Kofi Amara Mateo Sofia Elin Oskar Niamh Tariq Hana Ines Luca Arjun Zara Freya Hugo Isla Kai \
    Layla Musa Nadia Otis Quinn Ravi Sana Tomas Uma Vera Yara Idris Esme Felix";
/// Names that no table could tie to a first name.
const PET_NAMES: [&str; 4] = ["Digger", "Bunny", "Ace", "Pixie"];
const COMMON_SURNAMES: &str = "Smith Jones Patel Khan Brown Taylor Müller O'Brien García Nguyen Chen \
    Carter Parker Okafor Wójcik Singh Ali Evans Murphy Rossi";
const SURNAME_STARTS: &str = "Ash Black Brad Cold Craw Dun East Fair Green Hart Holm King Lang Marsh \
    North Oak Pen Red Stan Thorn Under Wake West Whit Wood";
const SURNAME_ENDS: &str = "ford ley ton wood field by well worth man ham bridge croft";

/// How well the school has kept its org units and groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Upkeep {
    Tidy,
    /// One account in twenty was left in last year's org unit and class.
    SomeLeftBehind,
    /// Every account was.
    AYearBehind,
    /// Every pupil is directly in /Pupils, and only the classes are right.
    OneOrgUnit,
    NoGroups,
}

#[derive(Clone)]
pub struct Pupil {
    pub id: String,
    first_name: String,
    nickname: Option<&'static str>,
    last_name: String,
    year: u8,
    class: char,
    /// `None` for a newcomer.
    pub account: Option<Address>,
}

pub struct School {
    pub case: Case,
    pub pupils: Vec<Pupil>,
    /// The active accounts of pupils who are no longer on the roster.
    pub leavers: BTreeSet<Address>,
}

impl School {
    pub fn roster(&self) -> String {
        let mut text = ROSTER.to_owned();
        for pupil in &self.pupils {
            let Pupil {
                id,
                first_name,
                last_name,
                year,
                class,
                ..
            } = pupil;
            text += &format!("{id},{first_name},{last_name},{year},{year}{class}\n");
        }
        text
    }
}

pub fn invent(seed: u64, upkeep: Upkeep) -> School {
    let mut maker = Maker {
        random: Rng::with_seed(seed),
        upkeep,
        accounts: BTreeMap::new(),
        classes: BTreeMap::new(),
    };
    let mut pupils = maker.pupils();
    for pupil in &mut pupils {
        pupil.account = Some(maker.pupils_account(pupil));
    }
    let mut leavers = BTreeSet::new();
    for _ in 0..20 {
        let leaver = maker.leaver();
        leavers.insert(maker.pupils_account(&leaver));
    }
    let newcomers = maker.newcomers(&pupils);
    pupils.extend(newcomers);
    maker.staff_and_former_pupils(&pupils);

    maker.random.shuffle(&mut pupils);
    for (number, pupil) in pupils.iter_mut().enumerate() {
        pupil.id = format!("P{}", 10_000 + number);
    }
    let mut case = Case::new(NONE).school_job();
    case.domain
        .add_users(maker.accounts.into_values().collect());
    for (group, members) in maker.classes {
        case.domain
            .add_group(Group::new(group.clone(), Values::default()));
        case.domain.members.insert(group, members);
    }
    School {
        case,
        pupils,
        leavers,
    }
}

struct Maker {
    random: Rng,
    upkeep: Upkeep,
    accounts: BTreeMap<Address, User>,
    classes: BTreeMap<Address, Vec<Member>>,
}

impl Maker {
    fn word(&mut self, words: &'static str) -> &'static str {
        let words: Vec<&str> = words.split_whitespace().collect();
        words[self.random.usize(..words.len())]
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.random.usize(..count) == 0
    }

    fn one_of(&mut self, pupils: &[Pupil]) -> Pupil {
        let pupil = pupils[self.random.usize(..pupils.len())].clone();
        Pupil {
            account: None,
            ..pupil
        }
    }

    fn anyone(&mut self) -> Pupil {
        let mut first_names = self.word(FIRST_NAMES).split('/');
        let last_name = if self.one_in(6) {
            self.word(COMMON_SURNAMES).to_owned()
        } else {
            [self.word(SURNAME_STARTS), self.word(SURNAME_ENDS)].concat()
        };
        Pupil {
            id: String::new(),
            first_name: first_names.next().unwrap().to_owned(),
            nickname: first_names.next(),
            last_name,
            year: self.random.u8(YEARS),
            class: CLASSES[self.random.usize(..CLASSES.len())],
            account: None,
        }
    }

    /// A leaver's surname is no pupil's. An open account with a newcomer's name, year and class
    /// could not be told from the newcomer's own by anyone.
    fn leaver(&mut self) -> Pupil {
        let mut leaver = self.anyone();
        leaver.last_name += "son";
        leaver
    }

    fn pupils(&mut self) -> Vec<Pupil> {
        let mut pupils: Vec<Pupil> = (0..PUPILS_WITH_ACCOUNTS - 30)
            .map(|_| self.anyone())
            .collect();
        for _ in 0..8 {
            let class = self.anyone().class;
            let namesake_in_one_year = Pupil {
                class,
                ..self.one_of(&pupils)
            };
            pupils.push(namesake_in_one_year);
        }
        while pupils.len() < PUPILS_WITH_ACCOUNTS {
            let Pupil {
                first_name,
                nickname,
                ..
            } = self.anyone();
            let twin = Pupil {
                first_name,
                nickname,
                ..self.one_of(&pupils)
            };
            pupils.push(twin);
        }
        pupils
    }

    /// Most start in the first year. Some have the name of a pupil, and some are a pupil's sibling.
    fn newcomers(&mut self, pupils: &[Pupil]) -> Vec<Pupil> {
        let mut newcomers = Vec::new();
        for number in 0..60 {
            let (mut newcomer, other) = (self.anyone(), self.one_of(pupils));
            match number % 10 {
                0 => {
                    (newcomer.first_name, newcomer.last_name) = (other.first_name, other.last_name)
                }
                1 | 2 => newcomer.last_name = other.last_name,
                _ => {}
            }
            if !self.one_in(4) {
                newcomer.year = *YEARS.start();
            }
            newcomers.push(newcomer);
        }
        newcomers
    }

    fn pupils_account(&mut self, pupil: &Pupil) -> Address {
        let (mut first, mut last) = (pupil.first_name.clone(), pupil.last_name.clone());
        match self.random.usize(..400) {
            0 => first = PET_NAMES[self.random.usize(..PET_NAMES.len())].to_owned(),
            1..=3 => first = first.chars().take(1).collect(),
            4..=7 => std::mem::swap(&mut first, &mut last),
            8..=15 => first += " Lee",
            16..=23 => last = last.to_uppercase(),
            24..=100 => first = pupil.nickname.map_or(first, String::from),
            _ => {}
        }
        let is_behind = match self.upkeep {
            Upkeep::AYearBehind => true,
            Upkeep::SomeLeftBehind => self.one_in(20),
            Upkeep::Tidy | Upkeep::OneOrgUnit | Upkeep::NoGroups => false,
        };
        let year = pupil.year - u8::from(is_behind);
        let org_unit = match self.upkeep {
            Upkeep::OneOrgUnit => "/Pupils".to_owned(),
            _ => format!("/Pupils/{year}"),
        };
        let email = self.account(&first, &last, &org_unit, false);
        if self.upkeep != Upkeep::NoGroups {
            let class = self
                .classes
                .entry(address(&format!("class-{year}{}", pupil.class)));
            class.or_default().push(Member {
                address: email.clone(),
                role: Role::Member,
                id: None,
            });
        }
        email
    }

    /// One in three of them has the name of someone on the roster, newcomers included.
    fn staff_and_former_pupils(&mut self, roster: &[Pupil]) {
        for number in 0..240 {
            let person = if number % 3 == 0 {
                self.one_of(roster)
            } else {
                self.anyone()
            };
            let (org_unit, is_suspended) = match number % 4 {
                0 | 1 => ("/Staff".to_owned(), false),
                2 => ("/Pupils/Left".to_owned(), true),
                _ if self.upkeep == Upkeep::OneOrgUnit => ("/Pupils".to_owned(), true),
                _ => (format!("/Pupils/{}", self.random.u8(YEARS)), true),
            };
            self.account(
                &person.first_name,
                &person.last_name,
                &org_unit,
                is_suspended,
            );
        }
    }

    fn account(&mut self, first: &str, last: &str, org_unit: &str, is_suspended: bool) -> Address {
        let [given, family] = [first, last].map(|name| {
            any_ascii::any_ascii(name)
                .to_lowercase()
                .replace(|c: char| !c.is_ascii_alphabetic(), "")
        });
        let name = match self.random.usize(..4) {
            0 => format!("{given}.{family}"),
            1 => format!("{}{family}", &given[..1]),
            2 => format!("{family}{}", &given[..1]),
            _ => format!("{given}{}{}", &family[..1], self.random.u8(19..27)),
        };
        let mut email = address(&name);
        for number in 2.. {
            if !self.accounts.contains_key(&email) {
                break;
            }
            email = address(&format!("{name}{number}"));
        }
        let mut values = Values::from_iter([
            (Field::FirstName, first),
            (Field::LastName, last),
            (Field::OrgUnit, org_unit),
        ]);
        if is_suspended {
            values.set(Field::Suspended, "true");
        }
        self.accounts
            .insert(email.clone(), User::new(email.clone(), values));
        email
    }
}
