package io.kerf.backup.restore;

import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.posix.FileType;
import io.kerf.posix.Node;
import io.kerf.posix.Xattr;
import java.io.IOException;
import java.nio.file.AccessDeniedException;

/** Gives a restored entry its attributes, in the one order in which none undoes or forbids another. */
final class AttributeWriter {
    private static final int SET_ID_BITS = 06000;
    private static final int LEAVE_AS_IS = -1;

    private AttributeWriter() {}

    static void apply(Entry entry, Node node, Outcome outcome) {
        Attributes attributes = entry.attributes();
        if (attributes.flaw() == Flaw.ATTRIBUTES_LOST) {
            return;
        }
        // A change of owner clears capabilities and set-ID bits, so it comes first.
        boolean isOwned = setOwner(attributes, node, outcome);
        // An access ACL can take away the right to write, which the other attributes need.
        for (boolean acl : new boolean[] {false, true}) {
            for (Xattr xattr : attributes.xattrs()) {
                if (xattr.name().equals(Xattr.ACCESS_ACL) == acl) {
                    setXattr(entry, xattr, node, outcome);
                }
            }
        }
        try {
            if (entry.type() != FileType.SYMLINK) {
                // Another's set-user-ID program must not become one of whoever restores it.
                node.setMode(isOwned || entry.isFolder() ? attributes.mode() : attributes.mode() & ~SET_ID_BITS);
            }
            node.setModified(attributes.modified());
        } catch (IOException failure) {
            outcome.failed(entry.path(), "its mode or time cannot be set: ", failure);
        }
    }

    private static boolean setOwner(Attributes attributes, Node node, Outcome outcome) {
        if (trySetOwner(node, attributes.user(), attributes.group())) {
            return true;
        }
        trySetOwner(node, LEAVE_AS_IS, attributes.group());
        outcome.noteOnce("Some entries now belong to you, as you may not give them to their owners; root can.");
        return false;
    }

    private static boolean trySetOwner(Node node, int user, int group) {
        try {
            node.setOwner(user, group);
            return true;
        } catch (IOException notAllowed) {
            return false;
        }
    }

    private static void setXattr(Entry entry, Xattr xattr, Node node, Outcome outcome) {
        try {
            node.setXattr(xattr);
        } catch (IOException failure) {
            String name = xattr.name().toString();
            if (failure instanceof AccessDeniedException
                    && (name.startsWith("security.") || name.startsWith("trusted."))) {
                outcome.noteOnce("The attribute " + name + " was left out, as only root may set it.");
            } else {
                outcome.failed(entry.path(), "its attribute " + name + " cannot be set: ", failure);
            }
        }
    }
}
