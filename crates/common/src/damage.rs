//! What can be wrong with bytes that sxhc wrote: a payload, an archive or an XML message.

/// Why stored bytes cannot be decoded. The caller that knows the file's name adds that name to the
/// message.
///
/// Decoders return a `Result` with this error for every symbol, so no variant holds more than a
/// byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Damage {
    // This first group of variants applies to every format.
    #[error("it is not a file that sxhc wrote")]
    Foreign,
    #[error("it is damaged or cut short")]
    Garbled,
    #[error("it unpacks to more than sxhc ever writes")]
    TooLarge,
    #[error("it is of format {0}, which needs a newer sxhc")]
    Newer(u8),
    #[error("it cannot be read: {0}")]
    Unreadable(std::io::ErrorKind),
    #[error("the data is cut short")]
    CutShort,
    #[error("the data has the wrong size")]
    WrongSize,
    #[error("a size is past its limit")]
    PastLimit,
    #[error("the data uses a code that it does not define")]
    UnknownCode,
    #[error("a stream does not decompress")]
    Stream,
    #[error("the checksum is wrong")]
    Checksum,
    #[error("the decoded bytes have the wrong checksum")]
    DecodedChecksum,

    // The next group concerns an archive's index and blocks.
    #[error("a method is unknown to this version of sxhc")]
    UnknownMethod,
    #[error("an entry is of an unknown kind")]
    UnknownEntry,
    #[error("the blocks do not add up to the files")]
    BlockTotal,
    #[error("the names are too long")]
    LongNames,
    #[error("a name leads outside the folder")]
    NameOutside,
    #[error("a name is used twice, or lies inside another entry")]
    NameClash,
    #[error("a copy has no original")]
    MissingOriginal,
    #[error("a delta's reference is a delta or too large")]
    UnfitReference,
    #[error("its reference page is damaged")]
    DamagedReference,

    // The remaining variants concern coded XML.
    #[error("the structure of the XML does not fit its DTD")]
    Model,
    #[error("the XML has fewer values than its structure needs")]
    MissingValue,
    #[error("the XML holds unfinished markup")]
    Markup,
    #[error("a UTF-16 document holds invalid text")]
    Charset,
}

impl From<std::io::Error> for Damage {
    fn from(error: std::io::Error) -> Self {
        Self::Unreadable(error.kind())
    }
}
