package io.kerf.remote.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.grpc.ManagedChannel;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.kerf.backup.Workers;
import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.ops.Metrics;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.trust.Authority;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.PinnedTrust;
import io.kerf.remote.trust.Subject;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class RpcTest {
    private static final Authority AUTHORITY = Authority.generate();
    private static final Method<byte[], String> WHO = new Method<>("test.Test/Who", Codec.BYTES, Codec.TEXT);
    private static final Method<byte[], String> HOLD = new Method<>("test.Test/Hold", Codec.BYTES, Codec.TEXT);
    private static final int MIB = 1 << 20;

    private final Semaphore held = new Semaphore(0);
    private final Semaphore released = new Semaphore(0);
    private final AtomicBoolean isHealthy = new AtomicBoolean(true);
    private final List<RpcClient> clients = new ArrayList<>();
    private RpcServer server;
    private Address address;

    @BeforeEach
    void start(@TempDir Path folder) throws IOException {
        server = new RpcServer(
                new Limits(MIB, 3, 2, 8 * MIB), new Metrics(), new AuditLog(folder.resolve("log"), _ -> {}));
        address = server.start(
                new Address("127.0.0.1", 0),
                AUTHORITY.issue(Subject.ofRole("server")),
                List.of(
                        new Route<>(WHO, (caller, bytes) -> caller.as("user").name() + " " + bytes.length),
                        new Route<>(HOLD, (_, _) -> {
                            held.release();
                            released.acquireUninterruptibly();
                            return "done";
                        })),
                isHealthy::get);
    }

    @AfterEach
    void stop() throws IOException {
        released.release(100);
        clients.forEach(RpcClient::close);
        server.close();
    }

    @Test
    void knowsTheCallerAndJoinsTheFrames() throws IOException {
        assertThat(user("ann").call(WHO, new byte[700_000])).isEqualTo("ann 700000");
    }

    @Test
    void refusesStrangersAndOtherRoles() throws IOException {
        assertRefused(client(null, "server", AUTHORITY, Duration.ZERO), 0, Reason.UNKNOWN_CALLER, "needs a credential");
        assertRefused(client(null, "server", AUTHORITY, Duration.ZERO), 20_000, Reason.TOO_LARGE, "limit of 16384");
        Identity agent = AUTHORITY.issue(Subject.ofRole("agent"));
        assertRefused(client(agent, "server", AUTHORITY, Duration.ZERO), 0, Reason.FORBIDDEN, "credential of a user");
    }

    @Test
    void acceptsNoCertificateOfAnotherAuthorityEvenBesideItsOwn() throws IOException {
        Identity foreign = Authority.generate().issue(new Subject("user", "ann", "g"));
        for (Identity identity :
                List.of(foreign, new Identity(foreign.key(), foreign.certificate(), AUTHORITY.certificate()))) {
            assertThat(new PinnedTrust(AUTHORITY.pin(), _ -> true))
                    .satisfies(trust -> assertThatThrownBy(() -> trust.checkClientTrusted(
                                    new X509Certificate[] {identity.certificate(), identity.authority()}, "EC"))
                            .isInstanceOf(CertificateException.class));
        }
        RpcClient client = client(foreign, "server", AUTHORITY, Duration.ZERO);
        assertThatThrownBy(() -> client.call(WHO, new byte[0])).isInstanceOf(UnreachableException.class);
    }

    @Test
    void aClientRefusesAServerThatIsNotThePinnedOneWithoutWaiting() throws IOException {
        RpcClient otherPin = client(null, "server", Authority.generate(), Duration.ofHours(1));
        assertThatThrownBy(() -> otherPin.call(WHO, new byte[0])).hasMessageContaining("from another authority");
        RpcClient otherRole = client(null, "keymanager", AUTHORITY, Duration.ofHours(1));
        assertThatThrownBy(() -> otherRole.call(WHO, new byte[0])).hasMessageContaining("that of a server");
    }

    @Test
    void speaksOnlyTls13() throws Exception {
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, new TrustManager[] {new PinnedTrust(AUTHORITY.pin(), _ -> true)}, null);
        try (var old = (SSLSocket) context.getSocketFactory().createSocket(address.host(), address.port());
                var current = (SSLSocket) context.getSocketFactory().createSocket(address.host(), address.port())) {
            old.setEnabledProtocols(new String[] {"TLSv1.2"});
            assertThatThrownBy(old::startHandshake).isInstanceOf(IOException.class);
            assertThat(current.getSession().getProtocol()).isEqualTo("TLSv1.3");
        }
    }

    @Test
    void limitsStreamsPerCallerAndInAll() throws Exception {
        hold(user("ann"), 0);
        hold(user("ann"), 0);
        assertRefused(user("ann"), 0, Reason.BUSY, "you are at the limit of 2 open streams");
        hold(user("bob"), 0);
        assertRefused(user("cy"), 0, Reason.BUSY, "the server is at its limit of 3 open streams");
    }

    @Test
    void oneCallerGetsHalfTheMemoryAndAPatientOneIsServedLater() throws Exception {
        hold(user("ann"), MIB - 10);
        assertRefused(user("ann"), MIB - 10, Reason.BUSY, "memory");
        assertThat(user("bob").call(WHO, new byte[MIB - 10])).startsWith("bob");

        RpcClient patient =
                client(AUTHORITY.issue(new Subject("user", "ann", "g")), "server", AUTHORITY, Duration.ofMinutes(1));
        Future<String> reply = Workers.onAllCores().blocking(() -> patient.call(WHO, new byte[MIB - 10]));
        while (!new String(server.metrics.scrape(), UTF_8).matches("(?s).*outcome=\"busy\"} ([2-9]|\\d\\d).*")) {
            Thread.sleep(5);
        }
        released.release();
        assertThat(reply.get()).startsWith("ann");
    }

    @Test
    void answersTheStandardHealthClient() throws IOException {
        ManagedChannel channel = NettyChannelBuilder.forAddress(address.resolve())
                .overrideAuthority("server.kerf.invalid")
                .sslContext(GrpcSslContexts.forClient()
                        .trustManager(AUTHORITY.certificate())
                        .build())
                .build();
        try {
            var health = HealthGrpc.newBlockingStub(channel);
            assertThat(health.check(HealthCheckRequest.getDefaultInstance()).getStatus())
                    .isEqualTo(ServingStatus.SERVING);
            isHealthy.set(false);
            assertThat(health.check(HealthCheckRequest.newBuilder()
                                    .setService("test.Test")
                                    .build())
                            .getStatus())
                    .isEqualTo(ServingStatus.NOT_SERVING);
            assertThatThrownBy(() -> health.check(
                            HealthCheckRequest.newBuilder().setService("other").build()))
                    .hasMessageStartingWith("NOT_FOUND");

            var unknown = health.watch(
                    HealthCheckRequest.newBuilder().setService("other").build());
            assertThat(unknown.next().getStatus()).isEqualTo(ServingStatus.SERVICE_UNKNOWN);
            var changes = health.watch(HealthCheckRequest.getDefaultInstance());
            assertThat(changes.next().getStatus()).isEqualTo(ServingStatus.NOT_SERVING);
            isHealthy.set(true);
            assertThat(changes.next().getStatus()).isEqualTo(ServingStatus.SERVING);
            server.close();
            assertThat(changes.next().getStatus()).isEqualTo(ServingStatus.NOT_SERVING);
            assertThatThrownBy(changes::hasNext).hasMessageContaining("the server is stopping");
        } finally {
            channel.shutdownNow();
        }
    }

    private void hold(RpcClient client, int bytes) throws InterruptedException {
        var _ = Workers.onAllCores().blocking(() -> client.call(HOLD, new byte[bytes]));
        held.acquire();
    }

    private static void assertRefused(RpcClient client, int bytes, Reason reason, String words) {
        assertThatThrownBy(() -> client.call(WHO, new byte[bytes]))
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        RefusedException.class,
                        refusal -> assertThat(refusal.reason()).isEqualTo(reason));
    }

    private RpcClient user(String name) throws IOException {
        return client(AUTHORITY.issue(new Subject("user", name, "g")), "server", AUTHORITY, Duration.ZERO);
    }

    private RpcClient client(Identity identity, String role, Authority pinned, Duration patience) throws IOException {
        clients.add(new RpcClient(new RpcClient.Target(address, role, pinned.pin()), identity, patience));
        return clients.getLast();
    }
}
