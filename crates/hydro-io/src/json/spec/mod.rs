//! The objects of the format. Each declaration gives the keys read, and the schema with its text.

/// Declares an object whose keys hold the given forms.
macro_rules! object {
    (
        $(#[$meta:meta])*
        $name:ident requires [$($required:literal),*] {
            $($(#[$key_meta:meta])* $key:ident: $form:ty,)+
        }
    ) => {
        #[cfg_attr(test, derive(schemars::JsonSchema))]
        $(#[$meta])*
        #[cfg_attr(test, schemars(deny_unknown_fields, extend("required" = [$($required),*])))]
        pub(in crate::json) struct $name<'a> {
            $($(#[$key_meta])* pub(super) $key: crate::json::reader::Slot<'a, $form>,)+
        }

        impl<'a> crate::json::reader::Object<'a> for $name<'a> {
            const KEYS: &'static [&'static str] = &[$(key_name!($key)),+];

            #[inline(always)]
            fn take_apart(parts: impl Iterator<Item = &'a str>) -> Option<(Self, Vec<&'a str>)> {
                let mut places = [None; $name::KEYS.len()];
                let strays = crate::json::raw::object(parts, Self::KEYS, &mut places)?;
                let [$($key),+] = places;
                $(let $key = crate::json::reader::Slot::new((key_name!($key), $key));)+
                Some((Self { $($key),+ }, strays))
            }
        }
    };
}

/// A field's key in the file.
macro_rules! key_name {
    (schema) => {
        "$schema"
    };
    ($key:ident) => {
        const { crate::json::spec::unraw(stringify!($key)) }
    };
}

/// Says what an object means.
macro_rules! meaning {
    ($name:ident -> $output:ty, |$object:ident, $reader:ident, $json:pat_param| $body:expr) => {
        impl crate::json::reader::Parse for $name<'_> {
            type Output = $output;

            fn parse(json: &str, reader: &mut crate::json::reader::Reader) -> Option<$output> {
                let $json = json;
                reader.object(json, |$object: $name, $reader| $body)
            }
        }
    };
}

/// The keys and JSON of some of an object's slots.
macro_rules! entries {
    ($object:ident: $($key:ident),+) => {
        &[$($object.$key.entry()),+]
    };
}

/// Declares a kind of link, with the keys that all links have.
macro_rules! link {
    (
        $(#[$meta:meta])* $name:ident requires [$($required:literal),*] { $($keys:tt)+ }
        |$object:ident, $reader:ident| $kind:expr
    ) => {
        object! {
            $(#[$meta])*
            $name requires ["id", "from", "to" $(, $required)*] {
                /// Unique among links.
                id: Id,
                /// The node at its start. Flow is positive from here.
                from: Id,
                /// The node at its end.
                to: Id,
                $($keys)+
                /// How it is set at time zero. By default open, or for a valve active.
                status: Status,
                /// With `off`, no control, rule or speed pattern acts on it. Default `on`.
                controls: crate::json::forms::Switch,
                /// The [x, y] of each bend on the map.
                vertices: Vec<(Number, Number)>,
                /// A label of your own.
                tag: Id,
                /// Words of your own about it.
                description: crate::json::forms::Description,
            }
        }

        meaning!($name -> super::PlacedLink, |$object, $reader, _| {
            let id = $reader.need(&$object.id).unwrap_or_default();
            let from = $reader.need(&$object.from).unwrap_or_default();
            let to = $reader.need(&$object.to).unwrap_or_default();
            let mut link = graph::Link::new(id, $kind);
            $reader.set(&mut link.status, &$object.status);
            $reader.set(&mut link.obeys_controls, &$object.controls);
            link.vertices = $reader.get(&$object.vertices).into_iter().flatten().map(Into::into).collect();
            link.tag = $reader.get(&$object.tag);
            link.description = $reader.get(&$object.description);
            Some((from, to, link))
        });
    };
}

mod components;
mod controls;
mod criteria;
mod declaration;
mod document;
mod fittings;
mod kept;
mod machines;
mod nodes;
mod pipes;
mod quality;
mod settings;
mod side_files;
mod valves;

pub(super) use declaration::{DECLARABLE, display_units};
#[cfg(test)]
pub(super) use document::Document;
pub(crate) use document::ELEMENT_KEYS;
pub(super) use document::network;
pub(super) use fittings::USUAL_DISCHARGE_COEFFICIENT;
pub(crate) use side_files::{pump_list, scenario_list};

/// A link after the ids of its start and end.
type PlacedLink = (hydro_graph::Id, hydro_graph::Id, hydro_graph::Link);

/// Stands in for a number that could not be read, so that the rest can still be checked.
const UNREAD: f64 = f64::NAN;

/// A name such as `r#type` without its mark.
const fn unraw(name: &str) -> &str {
    match name.as_bytes() {
        [b'r', b'#', ..] => name.split_at(2).1,
        _ => name,
    }
}
