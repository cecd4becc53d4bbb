package io.kerf.remote.server;

import io.kerf.keys.EpochState;
import io.kerf.keys.Secret;
import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.rpc.Codec;
import io.kerf.remote.settings.Settings;
import io.kerf.store.local.Records;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The current epoch of key regression. Its record holds no secret: states follow from it and the server's own. */
public final class Epochs {
    private static final String CURRENT = "current";

    /** The salt makes each chain a new one, whatever its length. */
    private record Position(long epoch, Instant began, long first, int length, Secret salt) {
        static final RecordKind<Position> KIND = new RecordKind<>(
                "epochs",
                new Codec<>(
                        (out, it) -> {
                            out.number(it.epoch).number(it.began.toEpochMilli());
                            Codec.SECRET.write(out.number(it.first).number(it.length), it.salt);
                        },
                        in -> new Position(
                                in.number(),
                                Instant.ofEpochMilli(in.number()),
                                in.number(),
                                in.count(EpochState.MAX_CHAIN_LENGTH),
                                Codec.SECRET.read(in))));
    }

    private record Computed(Position position, EpochState state) {}

    private final Records records;
    private final Secret secret;
    private final Duration interval;
    private final int chainLength;
    private final InstantSource clock;
    private final AuditLog audit;
    private @Nullable Computed latest;

    Epochs(Records records, Secret secret, Settings settings, InstantSource clock, AuditLog audit) {
        this.records = records;
        this.secret = secret;
        this.interval = settings.get(ServerSettings.EPOCH_INTERVAL);
        this.chainLength = settings.get(ServerSettings.EPOCH_CHAIN_LENGTH);
        this.clock = clock;
        this.audit = audit;
    }

    public EpochState current() throws IOException {
        Optional<Position> position = records.read(Epochs::positionIn);
        return stateAt(position.isPresent() ? position.get() : advanceIfDue());
    }

    /** Returns the epoch that begins. */
    public long advance() throws IOException {
        long epoch = records.write(this::advanceIn);
        audit.record("epoch", "epoch", epoch, "cause", "demand");
        return epoch;
    }

    /** The timer's step. Any number of servers may take it. */
    void tick() throws IOException {
        if (isDue(records.read(Epochs::positionIn))) {
            advanceIfDue();
        }
    }

    long advanceIn(Records.View view) throws IOException {
        Position old = positionIn(view).orElse(null);
        long epoch = old == null ? 1 : old.epoch + 1;
        Position next = old != null && old.length == chainLength && epoch - old.first < old.length
                ? new Position(epoch, clock.instant(), old.first, old.length, old.salt)
                : new Position(epoch, clock.instant(), epoch, chainLength, Secret.random());
        return Position.KIND.put(view, CURRENT, next).epoch;
    }

    private Position advanceIfDue() throws IOException {
        long begun = records.write(view -> isDue(positionIn(view)) ? advanceIn(view) : 0);
        if (begun != 0) {
            audit.record("epoch", "epoch", begun, "cause", "timer");
        }
        return records.read(Epochs::positionIn).orElseThrow();
    }

    /** A clock that was set back by more than the interval must not stop the timer until it has caught up. */
    private boolean isDue(Optional<Position> position) {
        return position.isEmpty()
                || Duration.between(position.get().began, clock.instant()).abs().compareTo(interval) >= 0;
    }

    /** Walks the chain once for each epoch, which takes a tenth of a second at the default length. */
    private synchronized EpochState stateAt(Position position) {
        if (latest == null || !latest.position.equals(position)) {
            Secret root = secret.derive(position.salt.toBytes());
            EpochState last = EpochState.last(root, position.first, position.length);
            latest = new Computed(position, last.at(position.epoch).orElseThrow());
        }
        return latest.state;
    }

    private static Optional<Position> positionIn(Records.View view) throws IOException {
        return Position.KIND.find(view, CURRENT);
    }
}
