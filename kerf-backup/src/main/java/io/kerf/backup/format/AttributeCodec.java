package io.kerf.backup.format;

import io.kerf.backup.format.Metadata.Draft;
import io.kerf.backup.format.Metadata.Kind;
import io.kerf.backup.format.Metadata.Opened;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileTime;
import io.kerf.posix.Xattr;
import io.kerf.store.DamagedException;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;

/** Encodes the attributes of a run of entries, each as its difference from the one before. */
public final class AttributeCodec {
    private static final Attributes BEFORE_FIRST = Attributes.unknown(Flaw.NONE, "");
    private static final int NANOS_PER_SECOND = 1_000_000_000;
    /** The most extended attributes in one object. */
    private static final int MAX_XATTRS = 1 << 20;

    private AttributeCodec() {}

    public static Draft encode(List<Entry> entries) {
        var draft = new Draft(Kind.ATTRIBUTES);
        WireWriter out = draft.out.number(entries.size());
        Attributes last = BEFORE_FIRST;
        for (Entry entry : entries) {
            Attributes next = entry.attributes();
            out.number(next.mode());
            out.number(Integer.toUnsignedLong(next.user())).number(Integer.toUnsignedLong(next.group()));
            out.number(next.links());
            out.signed(next.identity().fileSystem() - last.identity().fileSystem());
            out.signed(next.identity().inode() - last.identity().inode());
            writeTime(out, next.modified(), last.modified());
            writeTime(out, next.identity().changed(), last.identity().changed());
            out.number(next.xattrs().size());
            next.xattrs()
                    .forEach(xattr ->
                            out.bytes(xattr.name().bytes()).bytes(xattr.value().bytes()));
            out.number(next.flaw().code);
            if (next.flaw() != Flaw.NONE) {
                out.text(next.reason());
            }
            last = next;
        }
        return draft;
    }

    public static List<Attributes> decode(Opened object) throws DamagedException {
        WireReader in = object.expect(Kind.ATTRIBUTES);
        var all = new ArrayList<Attributes>();
        Attributes last = BEFORE_FIRST;
        int xattrsLeft = MAX_XATTRS;
        for (int left = in.count(ListingCodec.MAX_ENTRIES); left > 0; left--) {
            int mode = in.count(07777);
            int user = (int) in.upTo(0xFFFFFFFFL);
            int group = (int) in.upTo(0xFFFFFFFFL);
            long links = in.number();
            long fileSystem = last.identity().fileSystem() + in.signed();
            long inode = last.identity().inode() + in.signed();
            FileTime modified = readTime(in, last.modified());
            var identity = new Attributes.Identity(
                    fileSystem, inode, readTime(in, last.identity().changed()));
            List<Xattr> xattrs = readXattrs(in, in.count(xattrsLeft));
            xattrsLeft -= xattrs.size();
            int code = in.count(Flaw.XATTRS_UNREADABLE.code);
            Flaw flaw = code == Flaw.NONE.code ? Flaw.NONE : Flaw.ofCode(code);
            last = new Attributes(
                    mode, user, group, modified, identity, links, xattrs, flaw, flaw == Flaw.NONE ? "" : in.text());
            all.add(last);
        }
        object.expectEnd();
        return all;
    }

    private static List<Xattr> readXattrs(WireReader in, int count) throws DamagedException {
        if (count == 0) {
            return List.of();
        }
        var xattrs = new ArrayList<Xattr>();
        while (xattrs.size() < count) {
            xattrs.add(new Xattr(BytePath.of(in.bytes()), BytePath.of(in.bytes())));
        }
        return xattrs;
    }

    private static void writeTime(WireWriter out, FileTime time, FileTime last) {
        out.signed(time.seconds() - last.seconds()).signed((long) time.nanos() - last.nanos());
    }

    private static FileTime readTime(WireReader in, FileTime last) throws DamagedException {
        long seconds = last.seconds() + in.signed();
        long nanos = last.nanos() + in.signed();
        WireReader.require(nanos >= 0 && nanos < NANOS_PER_SECOND, "a time has too many nanoseconds");
        return new FileTime(seconds, (int) nanos);
    }
}
