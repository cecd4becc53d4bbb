package io.kerf.backup.restore;

import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.posix.FileType;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Remembers the first entry of each file that has several names, until all of them have come by. */
final class HardLinks<T> {
    /** More than the identity, in case a file system hands out one inode number for several files. */
    private record Key(Attributes.Identity identity, FileType type, long size) {
        Key(Entry entry) {
            this(entry.attributes().identity(), entry.type(), entry.size());
        }
    }

    private record First<T>(T value, long unseen) {}

    private final Map<Key, First<T>> firsts = new HashMap<>();

    /** What was remembered for an earlier name of this entry's file. */
    @Nullable
    T earlier(Entry entry) {
        First<T> first = entry.isLinked() ? firsts.get(new Key(entry)) : null;
        return first == null ? null : first.value;
    }

    void saw(Entry entry, Supplier<T> ifFirst) {
        if (entry.isLinked()) {
            firsts.compute(new Key(entry), (_, first) -> {
                if (first == null) {
                    return new First<>(ifFirst.get(), entry.attributes().links() - 1);
                }
                return first.unseen > 1 ? new First<>(first.value, first.unseen - 1) : null;
            });
        }
    }
}
