//! The directives that we know. Any other directive may belong to an Apache module that guards
//! files.

use super::access;
use super::syntax::HtaccessLine;

/// The directives that our other modules read, and those that never keep a visitor from a file.
const KNOWN: &str = "\
    acceptpathinfo action addalt addaltbyencoding addaltbytype addcharset adddefaultcharset \
    adddescription addencoding addhandler addicon addiconbyencoding addiconbytype addinputfilter \
    addlanguage addoutputfilter addoutputfilterbytype addtype browsermatch browsermatchnocase \
    cgipassauth cgivar checkcaseonly checkspelling contentdigest defaulticon defaultlanguage \
    defaulttype directorycheckhandler directoryindex directoryindexredirect directoryslash \
    enablemmap enablesendfile errordocument fallbackresource fileetag forcelanguagepriority \
    forcetype geoipenable header headername languagepriority limitrequestbody limitxmlrequestbody \
    multiviewsmatch options passenv readmename redirect redirectmatch redirectpermanent \
    redirecttemp removecharset removeencoding removehandler removeinputfilter removelanguage \
    removeoutputfilter removetype requestheader rewritebase rewritecond rewriteengine \
    rewriteoptions rewriterule serversignature setenv setenvif setenvifexpr setenvifnocase \
    sethandler setinputfilter setoutputfilter ssloptions sslrequiressl unsetenv xbithack";

/// The prefixes that the directives of some harmless Apache modules share.
const KNOWN_FAMILIES: &str = "\
    brotli cache charset deflate expires fcgid filter h2 index lsapi mod_gzip modpagespeed php_ \
    secfilter secrule ssi substitute suphp_";

pub(super) fn is_known(line: &HtaccessLine) -> bool {
    KNOWN.split(' ').any(|name| name == line.name)
        || KNOWN_FAMILIES.split(' ').any(|start| line.name.starts_with(start))
        || access::topic(line).is_some()
}
