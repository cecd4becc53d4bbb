package io.kerf.backup.restore;

import io.kerf.backup.format.Entry;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileSystem;
import io.kerf.posix.FileType;
import io.kerf.posix.Folder;
import io.kerf.posix.Stat;
import io.kerf.posix.Xattr;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The open folders from a restore's target down to the current entry. No link is followed below the target. */
final class TargetTree implements AutoCloseable {
    private static final int OWNER_ALL = 0700;
    private static final int OWNER_MAY_ENTER = 0500;

    private final Restore.Settings settings;
    private final Outcome outcome;
    private final Folder target;
    private final boolean isTargetNew;
    private final Deque<TargetFolder> open = new ArrayDeque<>();
    private final List<TargetFolder> closedToOwner = new ArrayList<>();
    private @Nullable Entry topEntry;

    TargetTree(FileSystem fileSystem, BytePath path, Restore.Settings settings, Outcome outcome) throws IOException {
        this.settings = settings;
        this.outcome = outcome;
        try {
            this.isTargetNew = createFolders(fileSystem, path);
            this.target = fileSystem.open(path);
        } catch (FileSystemException failure) {
            throw new IOException("cannot restore into " + path + ": " + Failures.reason(failure), failure);
        }
        open.push(new TargetFolder(BytePath.EMPTY, target, null, hasDefaultAcl(target), outcome));
    }

    /** Creates a folder of the snapshot, or takes the one that is there. */
    void enter(Entry folder) throws IOException {
        if (folder.path().isEmpty()) {
            topEntry = folder;
            return;
        }
        descend(folderFor(folder.path()), folder.path().name(), folder);
        if ((folder.attributes().mode() & OWNER_MAY_ENTER) != OWNER_MAY_ENTER) {
            // A later hard link may have to reach into it.
            closedToOwner.add(open.getFirst().hold());
        }
    }

    /** The folder that holds a path, made up as far as damage has taken its entries. */
    TargetFolder folderFor(BytePath path) throws IOException {
        BytePath parent = path.parent();
        while (!parent.isWithin(open.getFirst().path)) {
            open.pop().release();
        }
        if (!parent.equals(open.getFirst().path)) {
            for (BytePath name : parent.below(open.getFirst().path).names()) {
                descend(open.getFirst(), name, null);
            }
        }
        return open.getFirst();
    }

    /** Makes a hard link to an entry that has been restored. Thread-safe. */
    void link(BytePath existing, Folder in, BytePath name) throws IOException {
        Folder folder = target.openFolder(BytePath.DOT);
        try {
            for (BytePath step : existing.parent().names()) {
                try (Folder above = folder) {
                    folder = above.openFolder(step);
                }
            }
            in.createHardLink(name, folder, existing.name());
        } finally {
            folder.close();
        }
    }

    /** Call once every entry is done. */
    @Override
    public void close() {
        // A folder that the user already had keeps its own owner and mode.
        if (topEntry != null && isTargetNew && !outcome.isAborted()) {
            AttributeWriter.apply(topEntry, target, outcome);
        }
        open.forEach(TargetFolder::release);
        closedToOwner.forEach(TargetFolder::release);
    }

    private void descend(TargetFolder parent, BytePath name, @Nullable Entry entry) throws IOException {
        boolean isNew = create(parent.handle, name, entry != null);
        boolean takesAttributes = entry != null && (isNew || settings.overwrite());
        Folder folder = parent.handle.openFolder(name);
        try {
            if (isNew) {
                parent.disinherit(folder, true);
            } else if (takesAttributes) {
                TargetFolder.removeAcls(folder, true);
            }
            boolean handsDownAcl = !isNew && hasDefaultAcl(folder);
            open.push(new TargetFolder(
                    parent.path.resolve(name), folder, takesAttributes ? entry : null, handsDownAcl, outcome));
        } catch (IOException failure) {
            folder.close();
            throw failure;
        }
    }

    /** Returns false if there was a folder already. */
    private boolean create(Folder parent, BytePath name, boolean isInSnapshot) throws IOException {
        try {
            parent.createFolder(name);
            return true;
        } catch (FileAlreadyExistsException taken) {
            Stat existing = parent.entry(name).stat();
            boolean mayChange = settings.overwrite() && isInSnapshot;
            if (existing.type() == FileType.FOLDER) {
                if (mayChange && (existing.mode() & OWNER_ALL) != OWNER_ALL) {
                    parent.entry(name).setMode(existing.mode() | OWNER_ALL);
                }
                return false;
            }
            if (existing.type() == FileType.SYMLINK) {
                // The backup of a path such as /lib/systemd has followed it, and much else may depend on it.
                throw new IOException(
                        "a symbolic link stands at '" + name + "'; restore elsewhere, or remove it first", taken);
            }
            if (!mayChange) {
                throw new IOException(
                        "something that is no folder stands at '" + name + "'; --overwrite replaces it", taken);
            }
            if (settings.protects(existing)) {
                throw new IOException(
                        "a password or enrolment of Kerf's stands at '" + name + "'; restore elsewhere", taken);
            }
            parent.delete(name);
            parent.createFolder(name);
            return true;
        }
    }

    private static boolean hasDefaultAcl(Folder folder) throws IOException {
        return folder.xattrs().stream().anyMatch(xattr -> xattr.name().equals(Xattr.DEFAULT_ACL));
    }

    private static boolean createFolders(FileSystem fileSystem, BytePath path) throws IOException {
        try {
            return fileSystem.createFolder(path);
        } catch (NoSuchFileException noParent) {
            if (path.parent().isEmpty() || path.parent().equals(path)) {
                throw noParent;
            }
            boolean created = createFolders(fileSystem, path.parent());
            return fileSystem.createFolder(path) || (created && path.name().isEmpty());
        }
    }
}
