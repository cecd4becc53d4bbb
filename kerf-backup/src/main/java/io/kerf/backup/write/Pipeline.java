package io.kerf.backup.write;

import io.kerf.backup.Workers;
import io.kerf.backup.format.ChunkRef;
import io.kerf.backup.write.Plan.Candidate;
import io.kerf.delta.Bytes;
import io.kerf.delta.Zstd;
import io.kerf.keys.Secret;
import io.kerf.store.ObjectId;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Carries chunks, in batches, from their bytes to their references. Hashing and encoding run on all cores, and each
 * batch asks the store and the key source once. Matching and all callbacks run in order on the one calling thread.
 */
final class Pipeline implements AutoCloseable {
    private static final int LOCAL_BATCH_BYTES = 5 << 19;

    /** Each batch costs a call to the key manager, which is dear for both sides. */
    private static final int REMOTE_BATCH_BYTES = 4 << 20;

    private static final int BATCH_STEPS = 256;
    private static final int MAX_HASHING = 4;
    private static final int MAX_ENCODING = 12;
    /** Hints lie all over their database, so a write costs nearly as much for a few as for many. */
    private static final int HINTS_PER_WRITE = 256;

    /** Runs on the calling thread, after everything that was submitted before it. */
    interface Step {
        void run() throws IOException;
    }

    /** Receives a chunk's reference once the uploader has its object. */
    interface Receiver {
        void accept(ChunkRef ref) throws IOException;
    }

    /** Fills in, on another thread, the parts of a chunk that were not at hand when it was submitted. */
    interface Completion {
        void complete(Bytes chunk) throws IOException;
    }

    private record Job(CompletableFuture<Digest> digest, Neighbourhood place, CompletableFuture<ChunkRef> result) {}

    private record Answers(Set<ObjectId> retained, Map<ChunkRef.Tag, Secret> keys) {
        boolean has(Candidate candidate) {
            return candidate.unconfirmed() == null
                    || retained.contains(candidate.unconfirmed().id());
        }
    }

    private record Arrival(ChunkRef ref, long[] features) {}

    private static final class Batch {
        final List<Job> jobs = new ArrayList<>();
        final List<Step> steps = new ArrayList<>();
        /** Ends with each job, and tells of the chunk if the job stored it. */
        final List<CompletableFuture<List<Arrival>>> work = new ArrayList<>();

        /** Holds the chunks, one after another. */
        byte @Nullable [] room;

        int bytes;
        CompletableFuture<?> asking = CompletableFuture.completedFuture(true);
    }

    private final Pass pass;
    private final Workers workers;
    private final Matcher matcher;
    private final Encoder encoder;
    private final int batchBytes;
    private final int hashingDepth;
    private final int encodingDepth;
    private final Deque<Batch> hashing = new ArrayDeque<>();
    private final Deque<Batch> encoding = new ArrayDeque<>();
    private final List<Arrival> arrivals = new ArrayList<>();
    /** Used again, since a new array for each chunk would keep the collector copying and the caches cold. */
    private final Deque<byte[]> spareRooms = new ArrayDeque<>();

    private Batch filling = new Batch();

    Pipeline(Pass pass, Matcher matcher, Encoder encoder) {
        this.pass = pass;
        this.workers = pass.repository().workers();
        this.matcher = matcher;
        this.encoder = encoder;
        this.hashingDepth = Math.clamp(workers.cores(), 1, MAX_HASHING);
        this.encodingDepth = Math.min(workers.cores() + 2, MAX_ENCODING);
        boolean isRemote = pass.repository().keyring().keySource() == null;
        this.batchBytes = isRemote ? REMOTE_BATCH_BYTES : LOCAL_BATCH_BYTES;
    }

    /** Takes a part of a large file. The caller may use its array again. */
    void submitCut(Bytes content, Neighbourhood place, Receiver receiver) throws IOException {
        Bytes chunk = copyIn(content);
        submit(() -> Digest.of(chunk, Zstd.Pace.USUAL, pass), place, receiver);
    }

    /** Takes several small files. The caller may use its array again. */
    void submitJoined(Bytes content, Completion completion, Neighbourhood place, Receiver receiver) throws IOException {
        Bytes chunk = copyIn(content);
        Workers.Task<Digest> digest = () -> {
            completion.complete(chunk);
            // Opening small files takes much of the processor, and joining them saves far more than this gives up.
            return Digest.of(chunk, Zstd.Pace.BRISK, pass);
        };
        submit(digest, place, receiver);
    }

    void then(Step step) throws IOException {
        filling.steps.add(step);
        if (filling.bytes >= batchBytes || filling.steps.size() >= BATCH_STEPS) {
            advance(hashingDepth, encodingDepth);
        }
    }

    /** Runs every step that has been submitted. */
    void drain() throws IOException {
        advance(0, 0);
    }

    /** Waits for the work under way, so that nothing writes after a failure has been reported. */
    @Override
    public void close() {
        hashing.add(filling);
        hashing.forEach(batch -> batch.jobs.forEach(job -> Workers.settle(job.digest)));
        encoding.forEach(batch -> batch.work.forEach(Workers::settle));
    }

    private void submit(Workers.Task<Digest> digest, Neighbourhood place, Receiver receiver) throws IOException {
        var result = new CompletableFuture<ChunkRef>();
        filling.jobs.add(new Job(workers.compute(digest), place, result));
        then(() -> receiver.accept(Workers.await(result)));
    }

    private Bytes copyIn(Bytes content) throws IOException {
        int length = content.length();
        if (filling.bytes > 0 && filling.bytes + length > batchBytes) {
            advance(hashingDepth, encodingDepth);
        }
        byte[] room = filling.room;
        if (room == null) {
            room = length > batchBytes || spareRooms.isEmpty()
                    ? new byte[Math.max(length, batchBytes)]
                    : spareRooms.pop();
            filling.room = room;
        }
        content.copyTo(room, filling.bytes);
        filling.bytes += length;
        return new Bytes(room, filling.bytes - length, length);
    }

    private void advance(int leaveHashing, int leaveEncoding) throws IOException {
        hashing.add(filling);
        filling = new Batch();
        while (hashing.size() > leaveHashing) {
            encode(hashing.getFirst());
            encoding.add(hashing.removeFirst());
        }
        while (mustDeliver(leaveEncoding)) {
            deliver(encoding.getFirst());
            encoding.removeFirst();
        }
    }

    /** Batches that still wait for a server's answer give the cores no work, so more of those may be under way. */
    private boolean mustDeliver(int leave) {
        if (leave == 0 || encoding.size() > MAX_ENCODING) {
            return !encoding.isEmpty();
        }
        return encoding.stream().filter(batch -> batch.asking.isDone()).count() >= leave;
    }

    private void encode(Batch batch) throws IOException {
        // The last is likely to end last, so that this thread sleeps once and not for each.
        batch.jobs.reversed().forEach(job -> Workers.settle(job.digest));
        var digests = new ArrayList<Digest>();
        for (Job job : batch.jobs) {
            digests.add(Workers.await(job.digest));
        }
        List<Hints.Found> hints = digests.isEmpty() ? List.of() : pass.hints().lookUp(digests);
        var plans = new ArrayList<Plan>();
        for (Job job : batch.jobs) {
            plans.add(matcher.plan(digests.get(plans.size()), hints.get(plans.size()), job.place, job.result));
        }
        CompletableFuture<Answers> answers = workers.blocking(() -> ask(plans));
        batch.asking = answers;
        for (int i = 0; i < plans.size(); i++) {
            Plan plan = plans.get(i);
            CompletableFuture<ChunkRef> result = batch.jobs.get(i).result;
            batch.work.add(workers.compute(() -> carryOut(plan, Workers.await(answers), result))
                    .whenComplete((_, failure) -> {
                        if (failure != null) {
                            result.completeExceptionally(failure);
                        }
                    }));
        }
    }

    private Answers ask(List<Plan> plans) throws IOException {
        List<ObjectId> unconfirmed = plans.stream()
                .flatMap(plan -> Stream.concat(Stream.ofNullable(plan.same()), plan.similar().stream()))
                .map(Candidate::unconfirmed)
                .filter(Objects::nonNull)
                .map(ChunkRef::id)
                .toList();
        var answers =
                new Answers(unconfirmed.isEmpty() ? Set.of() : pass.session().retain(unconfirmed), new HashMap<>());
        List<Digest> lacking = plans.stream()
                .filter(plan -> plan.same() == null || !answers.has(plan.same()))
                .map(Plan::digest)
                .toList();
        List<Secret> keys = pass.scope()
                .chunkKeys
                .keysFor(lacking.stream().map(Digest::fingerprint).toList());
        for (int i = 0; i < keys.size(); i++) {
            answers.keys.put(lacking.get(i).tag(), keys.get(i));
        }
        return answers;
    }

    private List<Arrival> carryOut(Plan plan, Answers answers, CompletableFuture<ChunkRef> result) throws IOException {
        Digest digest = plan.digest();
        ChunkRef same = plan.same() == null ? null : Workers.await(plan.same().ref());
        boolean isVouchedFor = plan.same() != null && answers.has(plan.same());
        if (same != null && isVouchedFor && (!pass.doubt().isRaised() || encoder.readOrNull(same) != null)) {
            result.complete(same);
            return List.of();
        }
        Secret key = answers.keys.get(digest.tag());
        if (key == null) {
            key = pass.scope().chunkKeys.keysFor(List.of(digest.fingerprint())).getFirst();
        }
        ChunkRef stored = same != null
                ? encoder.storeAgain(digest, key, same)
                : encoder.store(
                        digest,
                        key,
                        plan.similar().stream().filter(answers::has).toList());
        result.complete(stored);
        return List.of(new Arrival(stored, digest.features()));
    }

    private void deliver(Batch batch) throws IOException {
        batch.work.reversed().forEach(Workers::settle);
        for (CompletableFuture<List<Arrival>> work : batch.work) {
            for (Arrival arrival : Workers.await(work)) {
                pass.hints().recordStored(arrival.ref);
                arrivals.add(arrival);
            }
        }
        if (batch.room != null && batch.room.length == batchBytes) {
            spareRooms.push(batch.room);
        }
        if (arrivals.size() >= HINTS_PER_WRITE) {
            pass.hints().flush();
            arrivals.forEach(arrival -> matcher.arrived(arrival.ref.tag(), arrival.features));
            arrivals.clear();
        }
        for (Step step : batch.steps) {
            step.run();
        }
    }
}
