package io.kerf.backup.restore;

import io.kerf.backup.Patterns;
import io.kerf.backup.format.Entry;
import io.kerf.backup.read.Entries;
import io.kerf.posix.BytePath;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The entries that match a pattern, with all that lies below them and the folders that lead to them. */
final class Included implements Entries {
    private final Entries all;
    private final Patterns patterns;
    private final Deque<Entry> foldersAbove = new ArrayDeque<>();
    private final Deque<Entry> ready = new ArrayDeque<>();
    private final Map<String, Patterns> unmatched = new LinkedHashMap<>();
    private @Nullable BytePath lastMatch;

    /** With no patterns, all are included. */
    Included(Entries all, Patterns patterns) {
        this.all = all;
        this.patterns = patterns;
        patterns.texts().forEach(text -> unmatched.put(text, new Patterns(List.of(text))));
    }

    /** The patterns that no entry so far has matched. */
    Set<String> unmatched() {
        return unmatched.keySet();
    }

    void requireAllMatched() throws IOException {
        if (!unmatched.isEmpty()) {
            throw new IOException("nothing in the snapshot matches --include " + String.join(" or ", unmatched.keySet())
                    + "; 'kerf ls' shows its paths");
        }
    }

    @Override
    public @Nullable Entry next() throws IOException {
        while (ready.isEmpty()) {
            Entry entry = all.next();
            if (entry != null) {
                unmatched.values().removeIf(one -> one.matches(entry.path(), entry.path(), entry.isFolder()));
            } else if (lastMatch == null) {
                requireAllMatched();
            }
            if (entry == null
                    || patterns.isEmpty()
                    || (lastMatch != null && entry.path().isWithin(lastMatch))) {
                return entry;
            }
            while (!foldersAbove.isEmpty()
                    && !entry.path().isWithin(foldersAbove.getLast().path())) {
                foldersAbove.removeLast();
            }
            if (patterns.matches(entry.path(), entry.path(), entry.isFolder())) {
                lastMatch = entry.path();
                ready.addAll(foldersAbove);
                ready.add(entry);
                foldersAbove.clear();
            } else if (entry.isFolder()) {
                foldersAbove.add(entry);
            }
        }
        return ready.removeFirst();
    }
}
