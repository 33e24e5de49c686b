//! The labels that one step combines, grouped so that the sum over positions is made once for each
//! choice of premises, however many heads share it.

use sorites_ir::StoreId;
use sorites_ir::TableId;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashSet;

use crate::core::image::{Array, Image, Reader, image};
use crate::engine::tables::{Label, Lexicon};

/// Gathering fewer heads than this costs more than it saves.
const MANY_HEADS: usize = 6;

/// One head, with the premises that it is derived from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub head: Label,
    pub premises: [Label; 2],
    /// Where its weight is found, unless that is one.
    pub source: Option<u32>,
}

/// The entries that share their premises.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Group {
    pub premises: [Label; 2],
    /// Is the same for neighbours that have the same list of heads.
    pub heads: u32,
    start: u32,
    end: u32,
}

impl Group {
    #[inline(always)]
    pub fn entries(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Debug)]
pub(super) struct Table {
    /// The store of the heads.
    pub store: StoreId,
    /// The store of each premise.
    pub premises: Vec<StoreId>,
    pub groups: Array<Group>,
    /// For each entry.
    pub heads: Array<Label>,
    /// See [`Table::source`].
    sources: Array<u32>,
    pub access: Access,
    pub hook: Option<Hook>,
    /// Whether most entries are in groups that have the same long list of heads as the next.
    pub is_dense: bool,
}

/// A table to apply to each row of one premise before it is first read. See [`super::hooks`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Hook {
    pub premise: usize,
    pub table: TableId,
}

/// How the groups that apply to an input are found.
#[derive(Debug)]
pub(super) enum Access {
    /// There are no premises and no groups. The lexicon's labels count from this one.
    Key(Arc<Lexicon>, Label),
    /// By the labels that one premise has in the chart.
    Driver(Driver),
    /// All of them, in order, since each may read what an earlier one wrote.
    InOrder,
}

#[derive(Debug)]
pub(super) struct Driver {
    pub premise: usize,
    first_label: u32,
    /// The first group of each label from `first_label` on.
    starts: Array<u32>,
}

image!(Table { store, premises, groups, heads, sources, access, hook, is_dense });
image!(Hook { premise, table });
image!(Driver { premise, first_label, starts });

impl Image for Access {
    fn write(&self, out: &mut Vec<u8>) {
        match self {
            Access::Key(lexicon, first) => (0_u8, (lexicon.clone(), *first)).write(out),
            Access::Driver(driver) => {
                1_u8.write(out);
                driver.write(out);
            }
            Access::InOrder => 2_u8.write(out),
        }
    }

    fn read(from: &mut Reader) -> Option<Self> {
        Some(match u8::read(from)? {
            0 => Access::Key(Image::read(from)?, Image::read(from)?),
            1 => Access::Driver(Image::read(from)?),
            _ => Access::InOrder,
        })
    }
}

impl Table {
    /// As [`Entry::source`].
    pub fn source(&self, entry: usize) -> Option<u32> {
        Some(self.sources[entry]).filter(|&source| source != u32::MAX)
    }

    /// The same for each entry.
    pub fn sources(&self) -> impl Iterator<Item = Option<u32>> {
        (0..self.sources.len()).map(|entry| self.source(entry))
    }

    pub fn sorted(store: StoreId, premises: Vec<StoreId>, mut entries: Vec<Entry>) -> Table {
        // The premise with more labels drives. Its rows then pass through the cache once, while the
        // fewer rows of the other stay there.
        let distinct = |premise: usize| {
            entries.iter().map(|e| e.premises[premise]).collect::<FxHashSet<_>>().len()
        };
        let driver = usize::from(premises.len() == 2 && distinct(1) > distinct(0));
        entries.sort_unstable_by_key(|e| {
            (e.premises[driver], e.premises[1 - driver], e.head, e.source)
        });
        let mut table = Table::in_order(store, premises, &entries);
        table.access = Access::Driver(Driver::new(driver, &table.groups));
        let mut shared = 0;
        for next in 1..table.groups.len() {
            let [before, group] = [next - 1, next].map(|index| table.groups[index]);
            if group.entries().len() >= MANY_HEADS
                && table.heads[before.entries()] == table.heads[group.entries()]
            {
                table.groups.to_mut()[next].heads = before.heads;
                shared += group.entries().len();
            }
        }
        Table { is_dense: shared * 4 > entries.len() * 3, ..table }
    }

    pub fn with_access(self, access: Access) -> Table {
        Table { access, ..self }
    }

    pub fn with_hook(self, hook: Option<Hook>) -> Table {
        Table { hook, ..self }
    }

    pub fn in_order(store: StoreId, premises: Vec<StoreId>, entries: &[Entry]) -> Table {
        // What an entry writes to its own premise must be seen by the next.
        let together = |a: &Entry, b: &Entry| {
            a.premises == b.premises && (premises.len() != 1 || a.head != a.premises[0])
        };
        let mut end = 0;
        let groups = entries.chunk_by(together).map(|group| {
            end += group.len() as u32;
            Group { premises: group[0].premises, heads: end, start: end - group.len() as u32, end }
        });
        Table {
            store,
            groups: groups.collect(),
            heads: entries.iter().map(|entry| entry.head).collect(),
            sources: entries.iter().map(|entry| entry.source.unwrap_or(u32::MAX)).collect(),
            premises,
            access: Access::InOrder,
            hook: None,
            is_dense: false,
        }
    }
}

impl Driver {
    fn new(premise: usize, groups: &[Group]) -> Driver {
        let first_label = groups.first().map_or(0, |group| group.premises[premise].0);
        let mut starts = Vec::new();
        for (group, index) in groups.iter().zip(0..) {
            starts.resize((group.premises[premise].0 - first_label) as usize + 1, index);
        }
        starts.push(groups.len() as u32);
        Driver { premise, first_label, starts: starts.into() }
    }

    /// The groups in which the driving premise has this label.
    #[inline]
    pub fn groups(&self, label: Label) -> Range<usize> {
        match self.starts.get(label.0.wrapping_sub(self.first_label) as usize..) {
            Some(&[start, end, ..]) => start as usize..end as usize,
            _ => 0..0,
        }
    }
}
