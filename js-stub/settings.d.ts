/** A set of paths as short hashes: the modulus, followed by the gaps between the sorted hashes. */
type HashedSet = number[];

/** The addresses that may be asked for before their link is followed. */
interface KnownPages {
  stems: HashedSet;
  /** Whether any address that ends in ".html" counts, because the site has too many to list. */
  anyFile: boolean;
}

/**
 * The build wraps each of our scripts with a fixed name in a function, and passes it only the
 * settings that this script needs.
 */
declare const SETTINGS: {
  /** Whether links are prefetched at all. */
  prefetch: boolean;
  /** Whether a link is prefetched when the pointer rests on it, before it is pressed. */
  hover: boolean;
  /** Whether payloads are files beside their pages, rather than inline. */
  beside: boolean;
  /** Whether the site's links leave out ".html". */
  clean: boolean;
  /** Whether the site's policies allow fetch(). */
  connect: boolean;
  pages: KnownPages;
  /** The addresses that have no payload. */
  skip: HashedSet;
  /** The pages whose payload is inline, although other pages have theirs in a file. */
  inline: HashedSet;
  /** The addresses such as "a" that could mean either "a.html" or "a/index.html". */
  twins: HashedSet;
  /** The folders at the site's root that hold pages. */
  folders: HashedSet;
  /** The name of the shared file. */
  shared: string;
};
