package io.kerf.backup.restore;

import io.kerf.backup.format.Entry;
import io.kerf.posix.BytePath;
import io.kerf.posix.Folder;
import io.kerf.posix.Node;
import io.kerf.posix.Xattr;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** A folder that is being filled. It gets its own mode and time when the last entry in it is done. */
final class TargetFolder {
    final BytePath path;
    final Folder handle;
    private final @Nullable Entry entry;
    private final boolean handsDownAcl;
    private final Outcome outcome;
    private final AtomicInteger users = new AtomicInteger(1);

    /** With no entry, the folder's attributes are left as they are. */
    TargetFolder(BytePath path, Folder handle, @Nullable Entry entry, boolean handsDownAcl, Outcome outcome) {
        this.path = path;
        this.handle = handle;
        this.entry = entry;
        this.handsDownAcl = handsDownAcl;
        this.outcome = outcome;
    }

    static void removeAcls(Node node, boolean isFolder) throws IOException {
        node.removeXattr(Xattr.ACCESS_ACL);
        if (isFolder) {
            node.removeXattr(Xattr.DEFAULT_ACL);
        }
    }

    /** Takes from a new entry the ACLs that it inherited here and that the snapshot does not have. */
    void disinherit(Node child, boolean isFolder) throws IOException {
        if (handsDownAcl) {
            removeAcls(child, isFolder);
        }
    }

    TargetFolder hold() {
        users.incrementAndGet();
        return this;
    }

    void release() {
        if (users.decrementAndGet() == 0) {
            try (Folder folder = handle) {
                if (entry != null && !outcome.isAborted()) {
                    AttributeWriter.apply(entry, folder, outcome);
                }
            } catch (IOException failure) {
                outcome.failed(path, "", failure);
            }
        }
    }
}
