//! Turns the definitions into `bitfield` types, and into tables that describe them.

/// A field of a [`Layout`].
#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// The name of its getter.
    pub name: &'static str,
    /// The name of its Rust type.
    pub type_name: &'static str,
    /// Its width in bits.
    pub width: u32,
    /// What it means.
    pub meaning: &'static str,
}

/// How a register, beat or record divides into fields.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The name of its Rust type.
    pub name: &'static str,
    /// What it is for.
    pub meaning: &'static str,
    /// Its fields, packed from bit 0.
    pub fields: &'static [Field],
}

impl Layout {
    /// The bits that its fields take.
    pub fn width(&self) -> u32 {
        self.fields.iter().map(|field| field.width).sum()
    }
}

/// An enum's name, meaning and variants, for the reference.
pub(crate) struct Enumeration {
    pub name: &'static str,
    pub meaning: &'static str,
    pub variants: &'static [&'static str],
}

/// The getter and setter of each field, the first of which starts at bit `$at`.
macro_rules! accessors {
    ($at:expr;) => {};
    ($at:expr; $doc:literal $field:ident $type:tt $width:tt $($rest:tt)*) => {
        pastey::paste! {
            $crate::layout::accessors!(@one $type, $doc, $field, [<set_ $field>], $at + $width - 1, $at);
        }
        $crate::layout::accessors!($at + $width; $($rest)*);
    };
    (@one bool, $doc:literal, $get:ident, $set:ident, $high:expr, $low:expr) => {
        bitfield::bitfield_fields! { bool; #[doc = $doc] #[inline] pub $get, $set: $low; }
    };
    (@one $type:ident, $doc:literal, $get:ident, $set:ident, $high:expr, $low:expr) => {
        bitfield::bitfield_fields! {
            <$type as $crate::layout::Stored>::As;
            #[doc = $doc] #[inline] pub from into $type, $get, $set: $high, $low;
        }
    };
}

/// The integer through which `bitfield` reads and writes a field's type.
pub trait Stored {
    /// That integer.
    type As;
}

macro_rules! stored_as_itself {
    ($($integer:ty),*) => { $(impl Stored for $integer { type As = Self; })* };
}
stored_as_itself!(u8, u16, u32, u64);

macro_rules! software_types {
    (
        enums { $(#[doc = $enum_doc:literal] $enum:ident { $($variant:ident),* })* }
        layouts { $(
            #[doc = $doc:literal]
            $name:ident($word:ty) { $(#[doc = $field_doc:literal] $field:ident: $type:tt = $width:tt,)* }
        )* }
    ) => {
        $(
            #[doc = $enum_doc]
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub enum $enum { $(#[doc = concat!("`", stringify!($variant), "`")] $variant),* }

            impl $enum {
                /// Every variant, in the order of its value.
                pub const ALL: [Self; [$(Self::$variant),*].len()] = [$(Self::$variant),*];
            }

            /// Keeps as many low bits as the field has.
            impl From<u8> for $enum {
                fn from(bits: u8) -> Self {
                    Self::ALL[usize::from(bits) % Self::ALL.len()]
                }
            }

            impl From<$enum> for u8 {
                fn from(variant: $enum) -> Self {
                    variant as u8
                }
            }

            impl layout::Stored for $enum { type As = u8; }
        )*

        $(
            #[doc = $doc]
            #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
            pub struct $name(pub $word);
            bitfield::bitfield_bitrange! { struct $name($word) }

            impl $name {
                /// The fields, as data.
                pub const LAYOUT: Layout = Layout {
                    name: stringify!($name),
                    meaning: $doc,
                    fields: &[$(Field {
                        name: stringify!($field),
                        type_name: stringify!($type),
                        width: $width,
                        meaning: $field_doc,
                    }),*],
                };

                layout::accessors!(0; $($field_doc $field $type $width)*);
            }

            impl std::fmt::Debug for $name {
                fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    formatter.debug_struct(stringify!($name))$(.field(stringify!($field), &self.$field()))*.finish()
                }
            }

            const _: () = assert!(<$word>::BITS >= (0 $(+ $width)*), "the fields overflow their word");
        )*

        const LAYOUTS: &[Layout] = &[$($name::LAYOUT),*];
        const ENUMERATIONS: &[layout::Enumeration] = &[$(layout::Enumeration {
            name: stringify!($enum),
            meaning: $enum_doc,
            variants: &[$(stringify!($variant)),*],
        }),*];
    };
}

pub(crate) use {accessors, software_types};
