package io.kerf.backup.format;

import io.kerf.posix.FileTime;
import io.kerf.posix.Stat;
import io.kerf.posix.Xattr;
import java.util.List;

/**
 * What can change about an entry while its content stays.
 *
 * @param reason explains a flaw, and is empty if there is none
 */
public record Attributes(
        int mode,
        int user,
        int group,
        FileTime modified,
        Identity identity,
        long links,
        List<Xattr> xattrs,
        Flaw flaw,
        String reason) {
    /** The most bytes in all of one entry's extended attributes, counting 8 more for each. */
    public static final int MAX_XATTR_BYTES = 4 << 20;

    /** Tells one version of one file from all others: it finds hard links, and files that need no second reading. */
    public record Identity(long fileSystem, long inode, FileTime changed) {
        public static final Identity NONE = new Identity(0, 0, FileTime.ZERO);

        public static Identity of(Stat stat) {
            return new Identity(stat.fileSystem(), stat.inode(), stat.changed());
        }
    }

    public static Attributes of(Stat stat, List<Xattr> xattrs) {
        return new Attributes(
                stat.mode(),
                stat.user(),
                stat.group(),
                stat.modified(),
                Identity.of(stat),
                stat.links(),
                xattrs,
                Flaw.NONE,
                "");
    }

    /** For an entry of which nothing more is known. */
    public static Attributes unknown(Flaw flaw, String reason) {
        return new Attributes(0, 0, 0, FileTime.ZERO, Identity.NONE, 1, List.of(), flaw, reason);
    }

    public static long sizeOf(List<Xattr> xattrs) {
        long size = 0;
        for (Xattr xattr : xattrs) {
            size += 8L + xattr.name().length() + xattr.value().length();
        }
        return size;
    }

    public Attributes withFlaw(Flaw newFlaw, String newReason) {
        return new Attributes(mode, user, group, modified, identity, links, xattrs, newFlaw, newReason);
    }
}
