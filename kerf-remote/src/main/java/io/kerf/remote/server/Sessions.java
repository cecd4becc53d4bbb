package io.kerf.remote.server;

import io.kerf.keys.Secret;
import io.kerf.remote.rpc.Connection;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.server.Gate.Visit;
import io.kerf.store.local.TenantSession;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The backups under way. Each ends with its connection or its credential, so a client that dies or is revoked holds
 * back no prune or repair. Thread-safe.
 */
final class Sessions {
    private record Key(long owner, Connection connection, long number) {}

    private final int limitPerUser;
    private final Map<Key, Open> open = new HashMap<>();

    Sessions(int limitPerUser) {
        this.limitPerUser = limitPerUser;
    }

    Open find(Visit visit, long number) throws RefusedException {
        Key key = keyOf(visit, number);
        Open session;
        synchronized (this) {
            session = open.get(key);
            if (session != null) {
                return session;
            }
            if (open.keySet().stream().filter(other -> other.owner == key.owner).count() >= limitPerUser) {
                throw new RefusedException(Reason.BUSY, "you are at the limit of " + limitPerUser + " backups at once");
            }
            session = new Open(key, visit);
            open.put(key, session);
        }
        key.connection.onEnd(session.ending);
        return session;
    }

    void end(Visit visit, long number) {
        Open session;
        synchronized (this) {
            session = open.get(keyOf(visit, number));
        }
        if (session != null) {
            session.end();
        }
    }

    synchronized int count() {
        return open.size();
    }

    void endAll() {
        all().forEach(Open::end);
    }

    /** Every revocation begins an epoch, so one look at each session in each epoch is enough. */
    void endRevoked(Gate gate, long epoch) throws IOException {
        for (Open session : all()) {
            try {
                if (session.confirmedIn != epoch) {
                    gate.confirm(session.opener);
                    session.confirmedIn = epoch;
                }
            } catch (RefusedException revoked) {
                session.end();
            }
        }
    }

    private synchronized List<Open> all() {
        return List.copyOf(open.values());
    }

    private static Key keyOf(Visit visit, long number) {
        return new Key(visit.account().number(), visit.caller().connection(), number);
    }

    /** One backup. */
    final class Open {
        private final Key key;
        private final Visit opener;
        private final Runnable ending = this::end;
        private @Nullable TenantSession writes;
        private @Nullable Secret challenge;
        private boolean hasEnded;
        private volatile long confirmedIn;

        private Open(Key key, Visit opener) {
            this.key = key;
            this.opener = opener;
        }

        synchronized TenantSession writes() throws IOException {
            if (hasEnded) {
                throw new RefusedException(Reason.BUSY, "the session has just ended");
            }
            if (writes == null) {
                writes = opener.tenant().begin();
            }
            return writes;
        }

        synchronized Secret newChallenge() {
            challenge = Secret.random();
            return challenge;
        }

        synchronized void spend(Secret given) throws RefusedException {
            if (!given.equals(challenge)) {
                throw new RefusedException(Reason.OUTDATED, "the proofs are not under this session's fresh challenge");
            }
            challenge = null;
        }

        private void end() {
            key.connection.cancel(ending);
            synchronized (Sessions.this) {
                open.remove(key, this);
            }
            synchronized (this) {
                hasEnded = true;
                try {
                    if (writes != null) {
                        writes.close();
                    }
                } catch (IOException stillLocked) {
                    // The lock ends with the process, and until then only makes prune keep more.
                }
            }
        }
    }
}
