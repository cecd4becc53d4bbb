package io.kerf.backup.write;

import io.kerf.backup.format.ChunkRef;
import io.kerf.backup.write.Plan.Candidate;
import io.kerf.delta.Sketch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Finds, for each new chunk in turn, the same content or likely bases: in the parent at the same place, among the
 * chunks still on their way, and in the hints. The answer depends only on the order of the chunks and never on timing,
 * so two users who save the same data make the same objects.
 */
final class Matcher {
    /** With no position to back it, a weaker resemblance seldom repays reading the base. */
    private static final int MIN_SHARED_BINS = 3;

    /** Within one backup, most likenesses are those that compression finds anyway. */
    private static final int MIN_SHARED_BINS_IN_PASS = 6;

    private static final int MAX_CANDIDATES = 3;

    private final Parent parent;
    private final boolean patches;
    private final Map<ChunkRef.Tag, Candidate> underWay = new HashMap<>();
    private final Map<Long, Candidate> underWayByFeature = new HashMap<>();

    Matcher(Parent parent, boolean patches) {
        this.parent = parent;
        this.patches = patches;
    }

    /** The chunk's own reference will come through {@code result}. */
    Plan plan(Digest digest, Hints.Found hints, Neighbourhood place, CompletableFuture<ChunkRef> result)
            throws IOException {
        List<ChunkRef> neighbours = place.chunks();
        for (ChunkRef neighbour : neighbours) {
            if (neighbour.tag().equals(digest.tag())) {
                place.matched(neighbour);
                return new Plan(digest, Candidate.of(neighbour, parent.isWhole()), List.of());
            }
        }
        Candidate twin = underWay.get(digest.tag());
        if (twin != null) {
            return new Plan(digest, twin, List.of());
        }
        if (hints.same() != null) {
            return new Plan(
                    digest, Candidate.of(hints.same().ref(), hints.same().isFromThisPass()), List.of());
        }
        var plan = new Plan(digest, null, patches ? similar(digest, hints, place, neighbours) : List.of());
        var self = new Candidate(digest.tag(), digest.sketch(), result, null);
        underWay.put(digest.tag(), self);
        for (long feature : digest.features()) {
            underWayByFeature.put(feature, self);
        }
        return plan;
    }

    /** The chunk is in the hints now. */
    void arrived(ChunkRef.Tag tag, long[] features) {
        Candidate self = underWay.remove(tag);
        for (long feature : features) {
            underWayByFeature.remove(feature, self);
        }
    }

    private List<Candidate> similar(Digest digest, Hints.Found hints, Neighbourhood place, List<ChunkRef> neighbours) {
        Sketch sketch = digest.sketch();
        var found = new LinkedHashMap<ChunkRef.Tag, Candidate>();
        for (ChunkRef neighbour : neighbours) {
            boolean cannotTell = neighbour.equals(neighbours.getFirst())
                    && (sketch.isSparse() || (neighbour.sketch().isSparse() && !isLongShot(neighbour, place)));
            if (cannotTell || sketch.sharedBins(neighbour.sketch()) > 0) {
                found.putIfAbsent(neighbour.tag(), Candidate.of(neighbour, parent.isWhole()));
            }
        }
        for (Candidate candidate : byContent(digest, hints)) {
            boolean isFromThisPass = candidate.unconfirmed() == null;
            if (sketch.sharedBins(candidate.sketch()) >= (isFromThisPass ? MIN_SHARED_BINS_IN_PASS : MIN_SHARED_BINS)) {
                found.putIfAbsent(candidate.tag(), candidate);
            }
        }
        List<Candidate> best = found.values().stream()
                .sorted(Comparator.comparingInt(candidate -> -sketch.sharedBins(candidate.sketch())))
                .limit(MAX_CANDIDATES)
                .toList();
        neighbours.stream()
                .filter(neighbour -> !best.isEmpty()
                        && neighbour.tag().equals(best.getFirst().tag()))
                .findFirst()
                .ifPresent(place::matched);
        return best;
    }

    /** Data that does not compress is mostly packed or encrypted, and then a new version has nothing of the old. */
    private static boolean isLongShot(ChunkRef unsketched, Neighbourhood place) {
        return unsketched.storedLength() >= unsketched.length() && place.looksReplaced();
    }

    /** For each feature, the latest chunk that has it, whether that has reached the hints or not. */
    private List<Candidate> byContent(Digest digest, Hints.Found hints) {
        var candidates = new ArrayList<Candidate>();
        for (long feature : digest.features()) {
            Candidate recent = underWayByFeature.get(feature);
            Hints.Hint hint = hints.similar().get(feature);
            if (recent != null) {
                candidates.add(recent);
            } else if (hint != null) {
                candidates.add(Candidate.of(hint.ref(), hint.isFromThisPass()));
            }
        }
        return candidates;
    }
}
