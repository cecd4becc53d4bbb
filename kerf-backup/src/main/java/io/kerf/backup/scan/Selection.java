package io.kerf.backup.scan;

import io.kerf.backup.format.Label;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileSystem;
import io.kerf.posix.FileType;
import io.kerf.posix.Stat;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The paths that a user named, as one tree of the names under which they are stored. */
public final class Selection {
    /** A named path, or a folder on the way to one. */
    static final class Node {
        final BytePath stored;
        final NavigableMap<BytePath, Node> children = new TreeMap<>();
        /** The path to use on this machine. */
        BytePath source = BytePath.EMPTY;

        BytePath absolute = BytePath.EMPTY;
        /** False if it is only on the way. */
        boolean isChosen;
        /** Whether a symbolic link here stands for the folder that it points to. */
        boolean isFollowed = true;

        Node(BytePath stored) {
            this.stored = stored;
        }

        BytePath folder() {
            return isFollowed ? source : source.parent();
        }

        BytePath name() {
            return isFollowed ? BytePath.DOT : source.name();
        }
    }

    final FileSystem fileSystem;
    final Node top = new Node(BytePath.EMPTY);
    private final Map<BytePath, BytePath> realBases = new HashMap<>();
    private final List<Node> outermost = new ArrayList<>();

    /** Fails if a path does not exist, or if two would be stored under one name. */
    public Selection(FileSystem fileSystem, List<BytePath> typed) throws IOException {
        this.fileSystem = fileSystem;
        for (BytePath path : typed) {
            try {
                add(path);
            } catch (FileSystemException failure) {
                throw new IOException("cannot back up " + path + ": " + Failures.reason(failure), failure);
            }
        }
        checkNesting();
    }

    public Label.Subject subject() {
        return Label.Subject.of(
                outermost.stream().map(node -> node.stored).toList(),
                outermost.stream().map(node -> node.absolute).toList());
    }

    /** As tar does, this drops everything up to the last "..", and a leading "/". */
    private void add(BytePath typed) throws IOException {
        if (typed.isEmpty()) {
            throw new IOException("cannot back up an empty path");
        }
        List<BytePath> names = typed.names();
        int firstKept = names.lastIndexOf(BytePath.DOT_DOT) + 1;
        BytePath source = BytePath.of(typed.isAbsolute() ? "/" : "");
        for (BytePath name : names.subList(0, firstKept)) {
            source = source.resolve(name);
        }
        BytePath absolute = realBases.get(source);
        if (absolute == null) {
            absolute = fileSystem.realPath(source);
            realBases.put(source, absolute);
        }
        Node node = top;
        for (BytePath name : names.subList(firstKept, names.size())) {
            source = source.resolve(name);
            absolute = absolute.resolve(name);
            node = child(node, name, source, absolute, typed);
        }
        boolean endsInName = firstKept < names.size() && typed.name().equals(names.getLast());
        if (node == top && top.isChosen && !top.absolute.equals(absolute)) {
            throw clash(top.source, typed, top);
        }
        node.source = source;
        node.absolute = absolute;
        node.isFollowed = !endsInName || (node.isFollowed && (node.isChosen || !node.children.isEmpty()));
        node.isChosen = true;
        fileSystem.stat(node.folder(), node.name());
    }

    private Node child(Node parent, BytePath name, BytePath source, BytePath absolute, BytePath typed)
            throws IOException {
        // "link" and "link/file" together mean the folder that the link points to.
        parent.isFollowed = true;
        Node node = parent.children.get(name);
        if (node == null) {
            node = new Node(parent.stored.resolve(name));
            node.source = source;
            node.absolute = absolute;
            parent.children.put(name, node);
        } else if (!node.absolute.equals(absolute)) {
            throw clash(node.source, typed, node);
        }
        return node;
    }

    /** A path below a chosen folder must be what a walk of that folder finds there, if it finds anything. */
    private void checkNesting() throws IOException {
        record Visit(Node node, boolean isInside) {}
        var toVisit = new ArrayDeque<>(List.of(new Visit(top, false)));
        while (!toVisit.isEmpty()) {
            Visit visit = toVisit.removeFirst();
            Node node = visit.node;
            if (node.isChosen && !visit.isInside) {
                outermost.add(node);
            }
            for (Node child : node.children.descendingMap().values()) {
                Stat walked = node.isChosen || visit.isInside ? statOrNull(node.source, child.stored.name()) : null;
                if (walked != null && !walked.isSameFile(fileSystem.stat(child.folder(), child.name()))) {
                    if (walked.type() != FileType.SYMLINK
                            || !child.absolute.equals(node.absolute.resolve(child.stored.name()))) {
                        throw clash(node.source.resolve(child.stored.name()), child.source, child);
                    }
                    throw new IOException("cannot back up both the link " + child.source
                            + " and what lies behind it; name the real path");
                }
                toVisit.addFirst(new Visit(child, walked != null));
            }
        }
    }

    private @Nullable Stat statOrNull(BytePath folder, BytePath name) throws IOException {
        try {
            return fileSystem.stat(folder, name);
        } catch (NoSuchFileException absent) {
            return null;
        }
    }

    private static IOException clash(BytePath one, BytePath other, Node node) {
        return new IOException((one.isEmpty() ? "." : one) + " and " + other + " would both be stored under '"
                + (node.stored.isEmpty() ? "." : node.stored) + "'; name them by their absolute paths");
    }
}
