//! Groups of HTML elements that the parser treats alike.

/// How an element opens and closes others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ElementKind {
    /// `html`, `head` and `body`, which are open whether or not their tags are written.
    Root,
    Frameset,
    /// Has no content and no end tag.
    Void,
    /// `hr`: void, and closes a paragraph.
    Rule,
    /// Holds text only, which the tokenizer does not search for tags.
    Raw,
    /// `xmp` and `plaintext`: raw, and close a paragraph.
    RawBlock,
    Paragraph,
    /// `div`, `address` and `dialog`. A new list item closes the previous item even from inside one
    /// of these blocks.
    Division,
    Block,
    Heading,
    /// `pre` and `listing`, whose first line break the parser drops.
    Preformatted,
    Form,
    List,
    ListItem,
    DefinitionList,
    /// `dt` and `dd`.
    Definition,
    Table,
    Caption,
    ColumnGroup,
    Column,
    /// `thead`, `tbody` and `tfoot`.
    RowGroup,
    Row,
    Cell,
    Select,
    OptionGroup,
    Option,
    /// `rb`, `rp`, `rt` and `rtc`.
    RubyPart,
    Template,
    /// `button`, `object` and the like. A tag inside them cannot close a paragraph around them.
    Enclosure,
    /// `b`, `i` and the like, which the parser reopens if another element's tag has closed them.
    Formatting,
    /// `a` and `nobr`: formatting that cannot nest.
    Link,
    /// Inline elements whose start tag ends any SVG or MathML that is open.
    Phrase,
    /// `svg` and `math`.
    ForeignRoot,
    Other,
}

impl ElementKind {
    pub(super) fn of(name: &[u8]) -> Self {
        let mut buffer = [0; 10];
        let Some(lower) = buffer.get_mut(..name.len()) else { return Self::Other };
        lower.iter_mut().zip(name).for_each(|(to, from)| *to = from.to_ascii_lowercase());
        match &*lower {
            b"html" | b"head" | b"body" => Self::Root,
            b"frameset" | b"frame" => Self::Frameset,
            b"area" | b"base" | b"basefont" | b"bgsound" | b"br" | b"embed" | b"image" | b"img"
            | b"input" | b"keygen" | b"link" | b"meta" | b"param" | b"source" | b"track"
            | b"wbr" => Self::Void,
            b"hr" => Self::Rule,
            b"iframe" | b"noembed" | b"noframes" | b"noscript" | b"script" | b"style"
            | b"textarea" | b"title" => Self::Raw,
            b"plaintext" | b"xmp" => Self::RawBlock,
            b"p" => Self::Paragraph,
            b"address" | b"dialog" | b"div" => Self::Division,
            b"article" | b"aside" | b"blockquote" | b"center" | b"details" | b"dir"
            | b"fieldset" | b"figcaption" | b"figure" | b"footer" | b"header" | b"hgroup"
            | b"main" | b"nav" | b"search" | b"section" | b"summary" => Self::Block,
            [b'h', b'1'..=b'6'] => Self::Heading,
            b"listing" | b"pre" => Self::Preformatted,
            b"form" => Self::Form,
            b"menu" | b"ol" | b"ul" => Self::List,
            b"li" => Self::ListItem,
            b"dl" => Self::DefinitionList,
            b"dd" | b"dt" => Self::Definition,
            b"table" => Self::Table,
            b"caption" => Self::Caption,
            b"colgroup" => Self::ColumnGroup,
            b"col" => Self::Column,
            b"tbody" | b"tfoot" | b"thead" => Self::RowGroup,
            b"tr" => Self::Row,
            b"td" | b"th" => Self::Cell,
            b"select" => Self::Select,
            b"optgroup" => Self::OptionGroup,
            b"option" => Self::Option,
            b"rb" | b"rp" | b"rt" | b"rtc" => Self::RubyPart,
            b"template" => Self::Template,
            b"applet" | b"button" | b"marquee" | b"object" => Self::Enclosure,
            b"b" | b"big" | b"code" | b"em" | b"font" | b"i" | b"s" | b"small" | b"strike"
            | b"strong" | b"tt" | b"u" => Self::Formatting,
            b"a" | b"nobr" => Self::Link,
            b"ruby" | b"span" | b"sub" | b"sup" | b"var" => Self::Phrase,
            b"math" | b"svg" => Self::ForeignRoot,
            _ => Self::Other,
        }
    }

    pub(super) fn is_void(self) -> bool {
        matches!(self, Self::Void | Self::Rule | Self::Column)
    }

    pub(super) fn is_raw(self) -> bool {
        matches!(self, Self::Raw | Self::RawBlock)
    }

    /// Whether the start tag closes an open paragraph. A table does so in standards mode only.
    pub(super) fn closes_paragraph(self) -> bool {
        use ElementKind::*;
        matches!(self, Rule | RawBlock | Paragraph | Division | Block | Heading | Preformatted)
            || matches!(self, Form | List | ListItem | DefinitionList | Definition)
    }

    /// Whether the parser closes the element without complaint when its parent ends.
    pub(super) fn ends_by_itself(self) -> bool {
        use ElementKind::*;
        matches!(self, Paragraph | ListItem | Definition | Option | OptionGroup | RubyPart)
            || self.is_table_part()
    }

    pub(super) fn is_table_part(self) -> bool {
        use ElementKind::*;
        matches!(self, Caption | ColumnGroup | Column | RowGroup | Row | Cell)
    }

    /// Whether the parser moves text and ordinary elements out of this one.
    pub(super) fn holds_only_table_parts(self) -> bool {
        matches!(self, Self::Table | Self::ColumnGroup | Self::RowGroup | Self::Row)
    }

    /// Whether ordinary tags inside this element cannot close any element outside it.
    pub(super) fn is_barrier(self) -> bool {
        use ElementKind::*;
        matches!(self, Table | Caption | Cell | Template | Enclosure | Select)
    }

    pub(super) fn is_inline(self) -> bool {
        use ElementKind::*;
        matches!(self, Formatting | Link | Phrase | RubyPart | ForeignRoot | Other)
    }

    /// Whether the text inside is for people to read, and not likely the input of a script.
    pub(super) fn holds_prose(self) -> bool {
        use ElementKind::*;
        matches!(self, Paragraph | Heading | ListItem | Definition | Cell | Caption)
    }
}
