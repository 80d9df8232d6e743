//! The heap: a nursery, a compacted old space, large objects and Rust-owned payloads.
//!
//! Allocation never collects. When the nursery fills it asks for a collection and carries on, first
//! into the room behind the nursery and then into *spill* blocks, which count as old and are
//! scanned whole by the next collection.

mod block;
mod capacity;
mod collect;
mod compact;
mod destination;
mod growth;
mod marks;
mod policy;
mod pressure;
mod promote;
mod root;
pub(crate) mod settings;
mod verify;
mod weak;

pub(crate) use block::prefer_huge_pages;
pub use capacity::{Capacity, can_spare};
pub(crate) use pressure::SMALL_REQUEST_BYTES;
pub use root::{Constant, Root};
pub use settings::Settings;
pub use weak::{Weak, WeakTable};

use crate::value::Word;
use block::{Block, Pool};
use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

/// The most that compiled code allocates in one activation without checking for room.
pub const UNCHECKED_BYTES: usize = 256;
/// A native frame holds at least a return address and keeps the stack aligned.
const SMALLEST_FRAME_BYTES: usize = 16;
/// Objects of this size or more get a block to themselves.
pub(crate) const LARGE_BYTES: usize = 256 << 10;
/// The room behind the nursery, and in the first spill block.
const SPILL_BYTES: usize = 4 << 20;

/// A block that is filled from its start.
struct Space {
    block: Block,
    used_end: usize,
}

impl Space {
    fn new(block: Block) -> Space {
        Space { used_end: block.start(), block }
    }

    fn bounds(&self) -> (usize, usize) {
        (self.block.start(), self.used_end)
    }

    fn used_bytes(&self) -> usize {
        self.used_end - self.block.start()
    }
}

/// A Rust value that lives as long as the heap object `owner`.
struct Owned {
    owner: Word,
    bytes: usize,
    _payload: Box<dyn Any>,
}

/// How many collections have run. Addresses of young objects change with any collection, and
/// those of old objects only with a major one.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Epoch {
    pub collections: u64,
    pub major_collections: u64,
}

#[repr(C)]
pub struct Heap {
    /// The allocation pointer.
    pub(crate) next: usize,
    young_start: usize,
    young_bytes: usize,
    /// Checked allocation takes its slow path beyond here.
    pub(crate) checked_end: usize,
    /// The end of the current block, less the slack that unchecked allocation may use.
    room_end: usize,
    nursery: Space,
    slack: usize,
    spills: Vec<Space>,
    /// The spill blocks that a minor collection has scanned, and those that a major one has kept.
    old_spills: Vec<Space>,
    /// Made by the first collection.
    old: Option<Space>,
    large: Vec<Block>,
    /// Large objects that may have been initialised with young values.
    fresh_large: Vec<Word>,
    /// Old slots that may hold young values.
    remembered: Vec<*mut Word>,
    young_payloads: Vec<Owned>,
    old_payloads: Vec<Owned>,
    /// How many more than one each the young payloads count for.
    extra_payloads: usize,
    /// How many old payloads the last major collection left, and whether any has been unmeasured.
    lasting_payloads: usize,
    has_unmeasured: bool,
    /// Bytes taken outside the nursery since the last collection.
    external_bytes: usize,
    /// What the last collection had to leave in the nursery.
    stranded_bytes: usize,
    /// The size to which the heap may grow, and that of a request, before the system is asked again.
    assured_bytes: usize,
    granted_bytes: Cell<usize>,
    roots: Vec<Root>,
    followers: Vec<Rc<dyn weak::Follower>>,
    pool: Pool,
    policy: policy::Policy,
    epoch: Epoch,
}

impl Heap {
    fn slack(settings: &Settings) -> usize {
        // Between two checks of the heap, each native frame allocates at most once its allowance.
        let frames =
            settings.native_stack_bytes.max(settings.deep_stack_bytes) / SMALLEST_FRAME_BYTES;
        (frames + 1024) * UNCHECKED_BYTES
    }

    /// The address space that an empty heap takes.
    pub(crate) fn first_bytes(settings: &Settings) -> usize {
        policy::Policy::new(settings).largest_nursery() + SPILL_BYTES + Heap::slack(settings)
    }

    /// Panics if the system refuses even the nursery.
    pub(crate) fn new(settings: &Settings) -> Heap {
        let (slack, policy) = (Heap::slack(settings), policy::Policy::new(settings));
        let nursery = Block::try_new(Heap::first_bytes(settings))
            .expect("the system has no memory for another Scheme context");
        let mut heap = Heap {
            next: 0,
            young_start: nursery.start(),
            young_bytes: nursery.bytes(),
            checked_end: 0,
            room_end: 0,
            nursery: Space::new(nursery),
            slack,
            spills: Vec::new(),
            old_spills: Vec::new(),
            old: None,
            large: Vec::new(),
            fresh_large: Vec::new(),
            remembered: Vec::new(),
            young_payloads: Vec::new(),
            old_payloads: Vec::new(),
            extra_payloads: 0,
            lasting_payloads: 0,
            has_unmeasured: false,
            external_bytes: 0,
            stranded_bytes: 0,
            assured_bytes: 0,
            granted_bytes: Cell::new(pressure::SMALL_REQUEST_BYTES),
            roots: Vec::new(),
            followers: Vec::new(),
            pool: Pool::default(),
            policy,
            epoch: Epoch::default(),
        };
        heap.reset_nursery();
        heap
    }

    fn reset_nursery(&mut self) {
        self.next = self.young_start + self.stranded_bytes;
        self.forget_grant();
        self.checked_end = self.nursery_end();
        self.room_end = self.nursery.block.end() - self.slack;
        (self.external_bytes, self.extra_payloads) = (0, 0);
    }

    /// Where the allocation pointer stands when a collection is due.
    #[inline]
    pub(crate) fn nursery_end(&self) -> usize {
        self.young_start + self.policy.nursery_bytes
    }

    #[inline(always)]
    pub(crate) fn in_nursery(&self, address: usize) -> bool {
        address.wrapping_sub(self.young_start) < self.young_bytes
    }

    /// Whether the next collection, of either kind, will move this object.
    #[inline(always)]
    pub fn is_young(&self, value: Word) -> bool {
        self.in_nursery(value.bits() as usize) && value.is_pointer()
    }

    #[inline(always)]
    pub fn epoch(&self) -> Epoch {
        self.epoch
    }

    /// The bytes in use, garbage included.
    pub fn bytes_in_use(&self) -> usize {
        self.policy.old_bytes + self.external_bytes
    }

    /// What the nursery adds to that.
    pub fn young_bytes(&self) -> usize {
        (if self.has_spilt() { self.nursery.used_end } else { self.next }) - self.young_start
    }
}
