package io.kerf.backup.format;

import io.kerf.posix.BytePath;
import io.kerf.store.ObjectId;
import io.kerf.store.wire.WireWriter;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What a snapshot says about itself.
 *
 * @param time when its backup began
 * @param isPrivate whether its chunks are under keys of the user's own
 * @param original for a copy, the ID of the snapshot that was first made
 */
public record Label(
        Instant time,
        String host,
        String user,
        Subject subject,
        List<String> tags,
        boolean isPrivate,
        @Nullable ObjectId original) {
    public static final int MAX_TAGS = 256;
    public static final int MAX_TAG_LENGTH = 256;

    public Label {
        if (tags.size() > MAX_TAGS || tags.stream().anyMatch(tag -> tag.length() > MAX_TAG_LENGTH)) {
            throw new IllegalArgumentException(
                    "a snapshot has at most " + MAX_TAGS + " tags of up to " + MAX_TAG_LENGTH + " characters");
        }
    }

    /**
     * What was backed up.
     *
     * @param paths as stored, the first hundred of them
     * @param sources the absolute path of each of those; for a stream, its command and folder, or nothing
     * @param digest of all of both, so that "." in two different folders is never taken for one subject
     */
    public record Subject(List<BytePath> paths, List<BytePath> sources, ObjectId digest) {
        public static final int MAX_LISTED = 100;

        public static Subject of(List<BytePath> paths, List<BytePath> sources) {
            var all = new WireWriter().number(paths.size());
            paths.forEach(path -> all.bytes(path.bytes()));
            sources.forEach(path -> all.bytes(path.bytes()));
            return new Subject(
                    paths.stream().limit(MAX_LISTED).toList(),
                    sources.stream().limit(MAX_LISTED).toList(),
                    ObjectId.ofContent(all.toBytes()));
        }

        /** The first few paths, for people. */
        public String describe() {
            List<BytePath> shown = sources.isEmpty() ? paths : sources;
            return shown.stream().limit(3).map(BytePath::toString).collect(Collectors.joining(", "))
                    + (shown.size() > 3 ? " and more" : "");
        }
    }

    /** Whether the two are versions of the same thing. */
    public boolean isSameSeries(Label other) {
        return host.equals(other.host) && subject.digest.equals(other.subject.digest);
    }
}
