package io.kerf.backup.read;

import static io.kerf.store.wire.WireReader.require;

import io.kerf.backup.Repository;
import io.kerf.backup.format.Piece;
import io.kerf.backup.format.PieceCodec;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Walks through the slices and holes of one file, opening branches on the way. */
public final class PieceCursor {
    private final Repository repository;
    private final Deque<Iterator<Piece>> levels = new ArrayDeque<>(2);
    private Predicate<Piece.Branch> wanted = _ -> true;
    private long start;
    private long end;

    public PieceCursor(Repository repository, List<Piece> content) {
        this.repository = repository;
        levels.push(content.iterator());
    }

    /** Passes over the branches that fail the test. */
    public PieceCursor only(Predicate<Piece.Branch> test) {
        wanted = test;
        return this;
    }

    /** Null after the last. If a branch is damaged this throws, and the next call goes on after that branch. */
    public @Nullable Piece next() throws IOException {
        while (!levels.isEmpty()) {
            if (!levels.getFirst().hasNext()) {
                levels.pop();
                continue;
            }
            Piece piece = levels.getFirst().next();
            start = end;
            end += piece.length();
            if (!(piece instanceof Piece.Branch branch)) {
                return piece;
            }
            if (wanted.test(branch)) {
                require(levels.size() <= Piece.MAX_NESTING, "branches are nested too deeply");
                var object = repository
                        .metadata()
                        .open(ObjectSource.of(repository.store()).get(branch.id()));
                levels.push(PieceCodec.decodeBranch(object, branch.length()).iterator());
                end = start;
            }
        }
        return null;
    }

    /** Where in the file the last piece starts. */
    public long start() {
        return start;
    }

    /** Where in the file the last piece ends. */
    public long end() {
        return end;
    }
}
