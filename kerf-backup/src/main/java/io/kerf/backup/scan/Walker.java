package io.kerf.backup.scan;

import io.kerf.backup.Listener;
import io.kerf.backup.format.Entry;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileType;
import io.kerf.posix.Folder;
import io.kerf.posix.Stat;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Walks a selection depth first, in the order of the stored paths. It holds one open folder for each level. */
final class Walker implements Closeable {
    private static final int MAX_NAME = 1024;

    /** Takes over a folder that the walk is done with, and must close it. */
    interface Leaving {
        void leave(Folder folder) throws IOException;
    }

    /** What the walk came upon. */
    sealed interface Step {}

    /**
     * An entry, reachable as {@code name} in {@code folder} until that folder is left.
     *
     * @param listingFailure why a folder's entries cannot be had
     */
    record Found(
            BytePath path,
            Folder folder,
            BytePath name,
            Stat stat,
            @Nullable IOException listingFailure) implements Step {}

    /** An entry that could not even be looked at. */
    record Failed(BytePath path, IOException failure) implements Step {}

    private record Level(
            BytePath path,
            BytePath absolute,
            @Nullable Folder folder,
            long fileSystem,
            List<BytePath> listed,
            NavigableMap<BytePath, Selection.Node> named,
            Iterator<BytePath> names) {}

    private final Selection selection;
    private final Filter filter;
    private final Listener listener;
    private final Leaving leaving;
    private final Deque<Level> levels = new ArrayDeque<>();
    private @Nullable Folder entered;
    private boolean started;
    private boolean mentionedExclusion;
    private boolean mentionedLink;

    Walker(Selection selection, Filter filter, Listener listener, Leaving leaving) {
        this.leaving = leaving;
        this.selection = selection;
        this.filter = filter;
        this.listener = listener;
    }

    /** Null after the last. */
    @Nullable
    Step next() throws IOException {
        if (!started) {
            started = true;
            if (selection.top.isChosen) {
                return visitNamed(selection.top, false, 0);
            }
            descend(BytePath.EMPTY, BytePath.EMPTY, null, 0, List.of(), selection.top.children);
        }
        while (!levels.isEmpty()) {
            Level level = levels.getFirst();
            if (!level.names.hasNext()) {
                leave(levels.removeFirst().folder);
                continue;
            }
            Step step = visit(level, level.names.next());
            if (step != null) {
                return step;
            }
        }
        return null;
    }

    @Override
    public void close() throws IOException {
        leave(entered);
        entered = null;
        while (!levels.isEmpty()) {
            leave(levels.removeFirst().folder);
        }
    }

    private @Nullable Step visit(Level level, BytePath name) throws IOException {
        Selection.Node named = level.named.get(name);
        if (named != null) {
            return visitNamed(named, Collections.binarySearch(level.listed, name) >= 0, level.fileSystem);
        }
        BytePath path = level.path.resolve(name);
        BytePath absolute = filter.excluded().isEmpty() ? BytePath.EMPTY : level.absolute.resolve(name);
        Folder folder = Objects.requireNonNull(level.folder);
        Stat stat;
        try {
            stat = folder.entry(name).stat();
        } catch (IOException failure) {
            return filter.excluded().matches(path, absolute, true) ? null : new Failed(path, failure);
        }
        if (isOwnFolder(path, stat) || isExcluded(path, absolute, stat)) {
            return null;
        }
        var found = new Found(path, folder, name, stat, null);
        return enter(found, absolute, !crosses(level.fileSystem, stat), Collections.emptyNavigableMap());
    }

    /** {@code isListed} says whether a walk of the folder above would have come here anyway. */
    private @Nullable Step visitNamed(Selection.Node node, boolean isListed, long fileSystemAbove) throws IOException {
        leave(entered);
        entered = null;
        Found found;
        try {
            entered = selection.fileSystem.enter(node.folder());
            found = new Found(
                    node.stored,
                    entered,
                    node.name(),
                    entered.entry(node.name()).stat(),
                    null);
        } catch (IOException failure) {
            if (node.stored.isEmpty()) {
                throw failure;
            }
            return new Failed(node.stored, failure);
        }
        if (isOwnFolder(node.stored, found.stat)) {
            return null;
        }
        boolean isWanted = (node.isChosen || isListed) && !isExcluded(node.stored, node.absolute, found.stat);
        if (node.isChosen && !(isListed && isWanted)) {
            mentionSurprise(node, found.stat, isWanted);
        }
        if (!isWanted && node.children.isEmpty()) {
            return null;
        }
        return enter(
                found,
                node.absolute,
                isWanted && (node.isChosen || !crosses(fileSystemAbove, found.stat)),
                node.children);
    }

    /** Only the first of each kind, since a list of files can hold thousands. */
    private void mentionSurprise(Selection.Node node, Stat stat, boolean isWanted) {
        if (!isWanted && !mentionedExclusion) {
            mentionedExclusion = true;
            listener.note(node.stored + " is named and also excluded, so it was left out, like any others that are.");
        } else if (isWanted && !mentionedLink && stat.type() == FileType.SYMLINK && leadsToFolder(node.source)) {
            mentionedLink = true;
            listener.note(node.source + " was saved as a link; " + node.source + "/ would save the folder behind it.");
        }
    }

    private boolean leadsToFolder(BytePath link) {
        try (Folder _ = selection.fileSystem.enter(link)) {
            return true;
        } catch (IOException noFolder) {
            return false;
        }
    }

    private Step enter(Found found, BytePath absolute, boolean list, NavigableMap<BytePath, Selection.Node> named)
            throws IOException {
        if (found.stat.type() != FileType.FOLDER) {
            return found;
        }
        Folder opened = null;
        List<BytePath> listed = List.of();
        IOException failure = null;
        try {
            if (list) {
                opened = found.folder.openFolder(found.name);
                listed = opened.list();
            }
            if (!listed.isEmpty() && found.path.length() > Entry.MAX_PATH - MAX_NAME) {
                listed = List.of();
                throw new FileSystemException(null, null, "Its entries lie beyond the limit of 64 KiB for a path");
            }
        } catch (IOException unlistable) {
            failure = unlistable;
        }
        descend(found.path, absolute, opened, found.stat.fileSystem(), listed, named);
        return new Found(found.path, found.folder, found.name, found.stat, failure);
    }

    private void descend(
            BytePath path,
            BytePath absolute,
            @Nullable Folder folder,
            long fileSystem,
            List<BytePath> listed,
            NavigableMap<BytePath, Selection.Node> named) {
        Iterable<BytePath> names = listed;
        if (!named.isEmpty()) {
            var both = new TreeSet<>(named.keySet());
            both.addAll(listed);
            names = both;
        }
        levels.addFirst(new Level(path, absolute, folder, fileSystem, listed, named, names.iterator()));
    }

    private boolean crosses(long fileSystemAbove, Stat stat) {
        return filter.oneFileSystem() && stat.fileSystem() != fileSystemAbove;
    }

    /** Besides changing all the time, these hold files whose locks this process would lose by closing them. */
    private boolean isOwnFolder(BytePath path, Stat stat) {
        boolean isOwn =
                stat.type() == FileType.FOLDER && filter.ownFolders().stream().anyMatch(stat::isSameFile);
        if (isOwn) {
            listener.note((path.isEmpty() ? "." : path) + " is Kerf's own repository or cache, and was left out.");
        }
        return isOwn;
    }

    private boolean isExcluded(BytePath path, BytePath absolute, Stat stat) {
        return !filter.excluded().isEmpty()
                && !path.isEmpty()
                && filter.excluded().matches(path, absolute, stat.type() == FileType.FOLDER);
    }

    private void leave(@Nullable Folder folder) throws IOException {
        if (folder != null) {
            leaving.leave(folder);
        }
    }
}
