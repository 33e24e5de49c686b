//! The *image* of a structure: bytes from which it can be used again with next to no work.
//!
//! A large array is not even copied, but borrowed from the bytes where they lie. An image follows this release's own
//! structures and this machine's order of bytes, so only a build with the same [`layout`] may read it.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::Arc;

use bytemuck::Pod;
use rustc_hash::FxBuildHasher;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sorites_ir::{IndexVec, RelationId, StoreId, TableId};

/// An array that may be borrowed from an image. It is copied if it is ever changed.
pub(crate) type Array<T> = Cow<'static, [T]>;

/// Arrays start at multiples of this.
pub(crate) const ALIGNMENT: usize = 16;

/// A digest of the runtime's source, of the hash function that its tables use, and of the size and order of integers.
pub(crate) fn layout() -> u64 {
    FxBuildHasher.hash_one((env!("SORITES_SOURCE_DIGEST"), 1_usize.to_ne_bytes()))
}

/// What can be written to an image, and read from one.
pub(crate) trait Image: Sized {
    fn write(&self, out: &mut Vec<u8>);

    /// `None` if the bytes run out or make no sense.
    fn read(from: &mut Reader) -> Option<Self>;
}

/// An image, and how far it has been read.
#[derive(Clone, Debug)]
pub(crate) struct Reader {
    pub bytes: &'static [u8],
    pub at: usize,
}

impl Reader {
    #[inline]
    fn take(&mut self, length: usize) -> Option<&'static [u8]> {
        let bytes = self.bytes.get(self.at..)?.get(..length)?;
        self.at += length;
        Some(bytes)
    }
}

/// Implements [`Image`] for a struct with these fields. Those after `without` get their defaults.
macro_rules! image {
    ([$($generics:tt)*] $type:ty { $($field:tt),* } $(without { $($other:ident),* })?) => {
        impl<$($generics)*> $crate::core::image::Image for $type {
            #[inline]
            fn write(&self, out: &mut Vec<u8>) {
                $($crate::core::image::Image::write(&self.$field, out);)*
            }

            #[inline]
            fn read(from: &mut $crate::core::image::Reader) -> Option<Self> {
                Some(Self { $($field: $crate::core::image::Image::read(from)?,)* $($($other: Default::default(),)*)? })
            }
        }
    };
    ($type:ty { $($fields:tt)* } $($rest:tt)*) => {
        image!([] $type { $($fields)* } $($rest)*);
    };
}
pub(crate) use image;

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Image for $type {
            #[inline]
            fn write(&self, out: &mut Vec<u8>) {
                out.extend(self.to_ne_bytes());
            }

            #[inline]
            fn read(from: &mut Reader) -> Option<Self> {
                from.take(size_of::<Self>())?.try_into().ok().map(Self::from_ne_bytes)
            }
        }
    )*};
}
numbers!(u8, u32, u64, usize, f64);

image!(RelationId { 0 });
image!(StoreId { 0 });
image!(TableId { 0 });
image!([T: Image] std::ops::Range<T> { start, end });

impl Image for bool {
    fn write(&self, out: &mut Vec<u8>) {
        out.push((*self).into());
    }

    fn read(from: &mut Reader) -> Option<Self> {
        u8::read(from).map(|byte| byte != 0)
    }
}

pub(crate) fn write_array<T: Pod>(array: &[T], out: &mut Vec<u8>) {
    size_of_val(array).write(out);
    out.resize(out.len().next_multiple_of(ALIGNMENT), 0);
    out.extend_from_slice(bytemuck::cast_slice(array));
}

impl<T: Pod> Image for Array<T> {
    fn write(&self, out: &mut Vec<u8>) {
        write_array(self, out);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        let length = usize::read(from)?;
        from.at = from.at.next_multiple_of(ALIGNMENT);
        let bytes = from.take(length)?;
        let copy =
            || bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect();
        Some(bytemuck::try_cast_slice(bytes).map_or_else(|_| Cow::Owned(copy()), Cow::Borrowed))
    }
}

impl Image for Cow<'static, str> {
    fn write(&self, out: &mut Vec<u8>) {
        write_array(self.as_bytes(), out);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        let Cow::Borrowed(bytes) = Array::read(from)? else { return None };
        str::from_utf8(bytes).ok().map(Cow::Borrowed)
    }
}

impl<T: Image> Image for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.len().write(out);
        self.iter().for_each(|element| element.write(out));
    }

    fn read(from: &mut Reader) -> Option<Self> {
        let length = usize::read(from).filter(|&it| it <= from.bytes.len())?;
        let mut all = super::pages::with_capacity(length);
        for _ in 0..length {
            all.push(T::read(from)?);
        }
        Some(all)
    }
}

impl<I, T: Image> Image for IndexVec<I, T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.raw.write(out);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        Vec::read(from).map(IndexVec::from)
    }
}

impl<T: Image + Copy + Default, const N: usize> Image for [T; N] {
    fn write(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|element| element.write(out));
    }

    #[inline]
    fn read(from: &mut Reader) -> Option<Self> {
        let mut all = [T::default(); N];
        all.iter_mut().try_for_each(|it| T::read(from).map(|own| *it = own)).map(|()| all)
    }
}

impl<T: Image> Image for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        self.iter().for_each(|it| it.write(out));
    }

    #[inline]
    fn read(from: &mut Reader) -> Option<Self> {
        if bool::read(from)? { T::read(from).map(Some) } else { Some(None) }
    }
}

impl<T: Image> Image for Arc<T> {
    fn write(&self, out: &mut Vec<u8>) {
        T::write(self, out);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        T::read(from).map(Arc::new)
    }
}

impl<A: Image, B: Image> Image for (A, B) {
    fn write(&self, out: &mut Vec<u8>) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        Some((A::read(from)?, B::read(from)?))
    }
}

/// Writes something small that serde knows.
pub(crate) fn serialize(value: &impl Serialize, out: &mut Vec<u8>) {
    write_array(&postcard::to_allocvec(value).expect("every list has a length"), out);
}

pub(crate) fn deserialize<T: DeserializeOwned>(from: &mut Reader) -> Option<T> {
    postcard::from_bytes(&Array::<u8>::read(from)?).ok()
}
