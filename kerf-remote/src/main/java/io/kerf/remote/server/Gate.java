package io.kerf.remote.server;

import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Caller;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.server.Accounts.Member;
import io.kerf.remote.trust.Subject;
import io.kerf.store.DamagedException;
import io.kerf.store.MissingObjectsException;
import io.kerf.store.QuotaExceededException;
import io.kerf.store.UnavailableException;
import io.kerf.store.local.Tenant;
import io.kerf.text.Failures;
import io.kerf.text.Sizes;
import java.io.IOException;

/** Makes routes that only members can take, and that put the store's failures in a client's terms. */
final class Gate {
    /** A member in the act of calling. */
    record Visit(Caller caller, Account account, boolean isAppendOnly, Tenant tenant) {
        void refuseAppendOnly(String deed) throws RefusedException {
            if (isAppendOnly) {
                throw new RefusedException(Reason.FORBIDDEN, "this credential is append-only, so it cannot " + deed);
            }
        }
    }

    interface Handler<Q, R> {
        R handle(Visit visit, Q request) throws IOException;
    }

    private final ServerFolder folder;

    Gate(ServerFolder folder) {
        this.folder = folder;
    }

    <Q, R> Route<Q, R> user(Method<Q, R> method, Handler<Q, R> handler) {
        return route(Roles.USER, method, handler);
    }

    <Q, R> Route<Q, R> route(String role, Method<Q, R> method, Handler<Q, R> handler) {
        return new Route<>(method, (caller, request) -> {
            Member member = authenticate(caller, role);
            Tenant tenant = folder.store.tenant(member.account().number());
            try {
                return handler.handle(new Visit(caller, member.account(), member.isAppendOnly(), tenant), request);
            } catch (MissingObjectsException missing) {
                throw new RefusedException(Reason.MISSING, Failures.reason(missing));
            } catch (DamagedException damage) {
                throw new RefusedException(Reason.DAMAGED, Failures.reason(damage));
            } catch (QuotaExceededException full) {
                throw new RefusedException(
                        Reason.OVER_QUOTA,
                        "this would exceed your quota of " + Sizes.format(full.quota())
                                + "; free space with 'kerf forget' and 'kerf prune', or ask for more");
            }
        });
    }

    /** Tells the client that the store is away, so that it tries again, and tries another server. */
    static <Q, R> Route<Q, R> reportingOutages(Route<Q, R> route) {
        return new Route<>(route.method(), (caller, request) -> {
            try {
                return route.handler().handle(caller, request);
            } catch (UnavailableException away) {
                throw new RefusedException(Reason.UNAVAILABLE, "the server cannot do this now: " + away.getMessage());
            }
        });
    }

    /** Refuses all but users and key managers whose credentials count. */
    void requireMember(Caller caller) throws IOException {
        authenticate(caller, Subject.of(caller.certificate()).role());
    }

    /** As {@link #requireMember}, but leaves any trouble with the store for the call's route to report. */
    void screen(Caller caller) throws RefusedException {
        try {
            requireMember(caller);
        } catch (RefusedException refusal) {
            throw refusal;
        } catch (IOException | RuntimeException undecided) {
            // The route asks again.
        }
    }

    /** What the caller is given must be from before any revocation of theirs, so this follows the reading of it. */
    void confirm(Visit visit) throws IOException {
        authenticate(visit.caller, visit.account.subject().role());
    }

    private Member authenticate(Caller caller, String role) throws IOException {
        try {
            return folder.accounts().authenticate(caller, role);
        } catch (DamagedException damage) {
            throw ServerFolder.explain(folder.path, damage);
        }
    }
}
