//! How each link is set.

use std::ops::{Index, IndexMut};

use hydro_graph::{Action, Link, LinkIndex, Network, Status};

/// How a link is set.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Setting {
    pub(crate) status: Status,
    /// A pump's speed or a valve's setting.
    pub(crate) value: f64,
    /// Replaces the link by a machine that moves exactly this flow.
    pub(crate) imposed_flow: Option<f64>,
    /// A constant-power pump that was found to have nowhere to deliver.
    pub(crate) stalled: bool,
}

impl Setting {
    pub(crate) fn initial(link: &Link) -> Self {
        Self {
            status: link.status,
            value: link.setting().unwrap_or(0.0),
            imposed_flow: None,
            stalled: false,
        }
    }

    /// The setting after an action on this link.
    pub(crate) fn after(self, action: Action, link: &Link) -> Self {
        let is_pump = link.as_pump().is_some();
        let (status, value) = match action {
            Action::Keep => return self,
            Action::Open if is_pump => (Status::Open, 1.0),
            Action::Set(speed) if is_pump && speed > 0.0 => (Status::Open, speed),
            Action::Set(value) if !is_pump => (Status::Active, value),
            Action::Open => (Status::Open, self.value),
            _ => (Status::Closed, self.value),
        };
        Self {
            status,
            value,
            ..self
        }
    }
}

/// Every link's setting, with a list of the few that have ever been changed.
#[derive(Debug, Clone)]
pub(crate) struct Settings {
    all: Vec<Setting>,
    is_touched: Vec<bool>,
    touched: Vec<LinkIndex>,
}

impl Settings {
    pub(super) fn new(network: &Network) -> Self {
        Self {
            all: (network.links().map(|(_, link)| Setting::initial(link))).collect(),
            is_touched: vec![false; network.link_count()],
            touched: Vec::new(),
        }
    }

    pub(crate) fn get(&self, link: LinkIndex) -> Option<Setting> {
        self.all.get(link.index()).copied()
    }

    /// The links that may differ from how they were first set.
    pub(crate) fn touched(&self) -> impl Iterator<Item = (LinkIndex, Setting)> + Clone {
        self.touched.iter().map(|&link| (link, self[link]))
    }

    /// Takes the settings of another that was made for the same network.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        for at in 0..self.touched.len() {
            let link = self.touched[at];
            self[link] = other[link];
        }
        for (link, setting) in other.touched() {
            self[link] = setting;
        }
    }
}

impl Index<LinkIndex> for Settings {
    type Output = Setting;

    #[inline]
    fn index(&self, link: LinkIndex) -> &Setting {
        &self.all[link.index()]
    }
}

impl IndexMut<LinkIndex> for Settings {
    fn index_mut(&mut self, link: LinkIndex) -> &mut Setting {
        if !std::mem::replace(&mut self.is_touched[link.index()], true) {
            self.touched.push(link);
        }
        &mut self.all[link.index()]
    }
}
