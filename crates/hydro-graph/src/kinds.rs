//! All that follows from a list of the kinds of node or link.

/// Gives each kind its name, its conversion and a home for its fields, and the enum a closed view.
///
/// The enum is open, so that users' programs outlive a new kind. The other crates match on the view
/// where they must handle every kind, and so fail to compile until they handle a new one.
macro_rules! kinds {
    ($kind:ident of $side:ident in $list:ident, seen as $view:ident: $($name:literal $variant:ident($element:ty),)+) => {
        #[doc(hidden)]
        #[derive(Debug, Clone, Copy)]
        pub enum $view<'a> {
            $($variant(&'a $element),)+
        }

        impl $kind {
            /// Every kind's name.
            #[doc(hidden)]
            pub const NAMES: [&'static str; [$($name),+].len()] = [$($name),+];

            /// The kind's name in lower case.
            pub fn name(&self) -> &'static str {
                match self { $(Self::$variant(_) => $name,)+ }
            }

            #[doc(hidden)]
            pub fn view(&self) -> $view<'_> {
                match self { $(Self::$variant(element) => $view::$variant(element),)+ }
            }
        }

        $(
            impl From<$element> for $kind {
                fn from(element: $element) -> Self {
                    Self::$variant(element.into())
                }
            }

            impl $crate::input::Kind for $element {
                fn of(network: &$crate::Network, target: $crate::Target) -> Option<&Self> {
                    let $crate::Target::$side(index) = target else { return None };
                    let $kind::$variant(element) = &network.$list.get(index.index())?.kind else { return None };
                    Some(element)
                }

                fn of_mut(network: &mut $crate::Network, target: $crate::Target) -> Option<&mut Self> {
                    let $crate::Target::$side(index) = target else { return None };
                    let $kind::$variant(element) = &mut network.$list.get_mut(index.index())?.kind else { return None };
                    Some(element)
                }
            }
        )+
    };
}
