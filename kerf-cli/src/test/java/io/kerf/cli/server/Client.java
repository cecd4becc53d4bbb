package io.kerf.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.cli.Cli;
import io.kerf.remote.client.Enrolment;
import io.kerf.remote.client.Remote;
import io.kerf.remote.client.RemoteStore;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.trust.Identity;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** One machine of a user: a home folder of its own, the commands, and the client library below them. */
final class Client {
    static final String PASSWORD = "correct horse";

    final Path home;
    final Map<String, String> environment = new HashMap<>();

    private final Daemon server;

    Client(Daemon server) throws IOException {
        this.server = server;
        this.home = Files.createTempDirectory(server.folder.getParent(), "home");
        environment.putAll(
                Map.of("HOME", home.toString(), "KERF_REPO", server.address.toUrl(), "KERF_PASSWORD", PASSWORD));
    }

    static byte[] data(long seed, int length) {
        byte[] bytes = new byte[length];
        new SplittableRandom(seed).nextBytes(bytes);
        return bytes;
    }

    static StoredObject object(long seed, ObjectId... references) throws IOException {
        return StoredObject.of(List.of(references), data(seed, 1000));
    }

    static void assertRefused(RefusedException.Reason reason, String words, ThrowingCallable call) {
        assertThatThrownBy(call)
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        RefusedException.class,
                        refusal -> assertThat(refusal.reason()).isEqualTo(reason));
    }

    Cli.Run run(Object... arguments) {
        return Cli.run(environment, arguments);
    }

    Cli.Run backUp(byte[] content, String... flags) throws IOException {
        Path file = Files.write(home.resolve("file"), content);
        return run(Stream.concat(Stream.of("backup", "--reread", file), Stream.of(flags))
                .toArray());
    }

    /** The one file of the latest snapshot. */
    byte[] restore() throws IOException {
        Path target = Files.createTempDirectory(home, "restored");
        run("restore", "latest", "--target", target).ok();
        try (Stream<Path> files = Files.walk(target)) {
            return Files.readAllBytes(
                    files.filter(Files::isRegularFile).findFirst().orElseThrow());
        }
    }

    /** Stores the objects, and makes the last the root of a snapshot. */
    void commit(StoredObject... objects) throws IOException {
        try (Store store = store();
                Store.Session session = store.begin()) {
            session.put(List.of(objects));
            session.commit(objects[objects.length - 1].id());
        }
    }

    void forgetAll() throws IOException {
        try (Store store = store()) {
            store.forget(store.snapshots());
        }
    }

    Remote remote() {
        return new Remote(server.address, home.resolve(".config/kerf/servers"), Duration.ofSeconds(30));
    }

    RemoteStore store() throws IOException {
        return remote().open();
    }

    Identity identity() throws IOException {
        return Enrolment.read(remote().enrolmentFile()).identity();
    }

    /** For single calls to the storage server, which are not repeated. */
    RpcClient calls() throws IOException {
        return calls(server, Roles.SERVER);
    }

    RpcClient calls(Daemon daemon, String role) throws IOException {
        return new RpcClient(
                new RpcClient.Target(daemon.address, role, identity().pin()), identity(), Duration.ZERO);
    }
}
