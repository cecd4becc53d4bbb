package io.kerf.faas.cluster;

import io.kerf.faas.Agent;
import io.kerf.faas.state.ClusterState;
import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.ops.Metrics;
import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.Caller;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.rpc.RpcServer;
import io.kerf.remote.trust.Identity;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** The controller's side towards its agents: it admits them, hears their heartbeats, and finds bases for them. */
public final class Hub implements Closeable {
    /** Whoever puts agents to work. */
    public interface Roll {
        /** It replaces any agent of that name. */
        void join(String name, Agent agent, int capMb);

        void leave(String name);

        /** Whether agents that were admitted before this start may be about to join again. */
        void expectAgents(boolean expected);
    }

    private final Path folder;
    private final ClusterState state;
    private final Admissions admissions;
    private final Identity identity;
    private final Directory directory;
    private final Members members;
    private final AuditLog audit;
    private final RpcServer server;
    private final Chores chores;
    private volatile List<String> revoked;

    /** {@code folder} is the controller's. */
    public Hub(Path folder, ClusterState state, Roll roll, InstantSource clock, Consumer<String> warnings)
            throws IOException {
        this.folder = folder;
        this.state = state;
        admissions = Admissions.create(folder, clock);
        identity = admissions.controllerIdentity();
        revoked = admissions.revokedSerials();
        directory = new Directory(state);
        audit = new AuditLog(folder.resolve("audit.log"), warnings);
        members = new Members(identity, roll, directory, audit, warnings);
        server = new RpcServer(Calls.LIMITS, new Metrics(), audit);
        chores = new Chores(warnings);
    }

    /** Gives each listed agent a credential in {@code agents/NAME.pem}, and revokes those that have left the list. */
    public void list(Set<String> names) throws IOException {
        admissions.list(names, folder.resolve("agents"));
    }

    /** Returns the address with the port that it really has. */
    public Address start(Address listen) throws IOException {
        members.expect(admissions.names());
        Address bound = server.start(listen, identity, routes(), () -> true);
        chores.everySecond("watching the agents", members::sweep);
        chores.everySecond("looking after the registry", directory::sweep);
        chores.everySecond("reading the revoked credentials", () -> revoked = admissions.revokedSerials());
        return bound;
    }

    @Override
    public void close() throws IOException {
        chores.close();
        try (members) {
            server.close();
        }
    }

    private List<Route<?, ?>> routes() {
        return List.of(
                new Route<>(AccountCalls.ENROL, (_, application) -> admissions.enrol(application)),
                new Route<>(Calls.HELLO, this::hello),
                new Route<>(Calls.PUBLISH, (caller, it) -> {
                    directory.publish(admissions.check(caller), it.base(), it.fingerprints());
                    return Nothing.NOTHING;
                }),
                new Route<>(Calls.FIND, (caller, it) -> {
                    admissions.check(caller);
                    return state.registry().find(it.tenant(), it.fingerprints(), it.base());
                }),
                new Route<>(Calls.BASES_OF, (caller, owner) -> directory.advise(owner, admissions.check(caller))),
                new Route<>(
                        Calls.LOCATE,
                        (caller, it) -> directory
                                .locate(it.borrower(), it.base(), admissions.check(caller))
                                .orElseThrow(() -> new RefusedException(Reason.OUTDATED, "nobody offers that base"))));
    }

    private Calls.Welcome hello(Caller caller, Calls.Hello hello) throws IOException {
        String name = admissions.check(caller);
        Address address = hello.address();
        if (address.host().matches("[0.:]+")) {
            // It listens on every interface, so the one that it calls from will do.
            String peer = caller.connection().peer().replaceFirst("%[^\\]]*", "");
            address = new Address(Address.parse(peer).host(), address.port());
        }
        return new Calls.Welcome(members.heard(name, address, hello), revoked);
    }
}
