package io.kerf.faas.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.store.Owner;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.trust.Authority;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Invite;
import io.kerf.remote.trust.Subject;
import io.kerf.testing.Eventually;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AdmissionTest {
    private static final Duration DEADLINE = Duration.ofSeconds(30);
    private static final Calls.Renewal NO_LOANS = new Calls.Renewal(Map.of(), List.of());

    @TempDir
    Path folder;

    private TestCluster cluster;

    @BeforeEach
    void begin() throws IOException {
        cluster = new TestCluster(folder);
    }

    @AfterEach
    void end() throws IOException {
        cluster.close();
    }

    @Test
    void anInviteAdmitsOneAgentWithinADay() throws IOException {
        Invite invite = cluster.admissions.invite("Node-1");
        Identity first = Credential.enrol(folder.resolve("one.pem"), invite, cluster.address);
        assertThat(first.subject().name()).isEqualTo("node-1");
        assertThat(Credential.enrol(folder.resolve("one.pem"), invite, cluster.address))
                .isEqualTo(first);
        assertThatThrownBy(() -> Credential.enrol(folder.resolve("two.pem"), invite, cluster.address))
                .hasMessageStartingWith("this invite has been used");

        Invite late = cluster.admissions.invite("late");
        cluster.now = cluster.now.plus(Admissions.INVITE_LIFETIME).plusSeconds(1);
        assertThatThrownBy(() -> Credential.enrol(folder.resolve("late.pem"), late, cluster.address))
                .hasMessageStartingWith("this invite has expired");
        cluster.admissions.revoke("late");
        assertThatThrownBy(() -> Credential.enrol(folder.resolve("late.pem"), late, cluster.address))
                .hasMessage("the controller does not know this invite");
        assertThatThrownBy(() -> cluster.admissions.revoke("late")).hasMessage("there is no agent named late");
    }

    @Test
    void onlyTheControllerGivesOrdersAndOnlyAgentsBorrow() throws IOException {
        AgentNode node = cluster.start("a");
        Identity peer = cluster.enrol("b");
        try (RpcClient asPeer = client(node, peer);
                RpcClient anonymous = client(node, null);
                RpcClient stranger = client(node, Authority.generate().issue(Subject.ofRole(Calls.CONTROLLER)));
                var toController = new RpcClient(
                        new RpcClient.Target(cluster.address, Calls.CONTROLLER, peer.pin()), null, Duration.ZERO)) {
            assertThatThrownBy(() -> asPeer.callOnce(Calls.PURGE, "1", DEADLINE))
                    .hasMessageContaining("needs the credential");
            assertThatThrownBy(() -> anonymous.callOnce(Calls.RENEW, NO_LOANS, DEADLINE))
                    .hasMessageContaining("needs a credential");
            assertThatThrownBy(() -> stranger.callOnce(Calls.REPORT, "a", DEADLINE))
                    .isInstanceOf(IOException.class);
            assertThatThrownBy(() -> toController.callOnce(Calls.BASES_OF, new Owner("a", "f", 1), DEADLINE))
                    .hasMessageContaining("needs a credential");
            assertThat(asPeer.callOnce(Calls.RENEW, NO_LOANS, DEADLINE)).isEmpty();
        }
    }

    @Test
    void anAgentThatLeavesTheListStopsAndIsRefusedByItsPeers() throws IOException {
        cluster.hub().list(Set.of("0", "1"));
        Identity leaver = Credential.read(folder.resolve("agents/1.pem"));
        AgentNode staying = cluster.start(Credential.read(folder.resolve("agents/0.pem")), null, Waking.ON_DEMAND);
        AgentNode leaving = cluster.start(leaver, null, Waking.ON_DEMAND);
        assertThat(cluster.agents).containsOnlyKeys("0", "1");

        cluster.hub().list(Set.of("0"));
        assertThat(leaving.awaitDismissal()).isEqualTo("agent 1 has been revoked or replaced");
        try (RpcClient client = client(staying, leaver)) {
            Eventually.holds("the peer refuses", () -> {
                try {
                    return client.callOnce(Calls.RENEW, NO_LOANS, DEADLINE) == null;
                } catch (IOException e) {
                    return e.getMessage().equals("agent 1 has been revoked");
                }
            });
        }
    }

    @Test
    void ofTwoAgentsWithOneCredentialTheNewerStays() throws IOException {
        Identity identity = cluster.enrol("a");
        AgentNode older = cluster.start(identity, null, Waking.ON_DEMAND);
        AgentNode newer = cluster.start(identity, null, Waking.ON_DEMAND);
        assertThat(older.awaitDismissal()).isEqualTo("another agent has joined with the credential of a");

        newer.close();
        Agent gone = cluster.agents.get("a");
        assertThatThrownBy(gone::report).hasMessageStartingWith("agent a is lost");
        assertThatThrownBy(() -> gone.run("1", new Agent.Request("id", "{}", 0)))
                .isInstanceOfSatisfying(
                        FaasException.class, e -> assertThat(e.kind()).isEqualTo(FaasException.Kind.AGENT_LOST));
    }

    @Test
    void aRestartedAgentIsNotTakenForItsEarlierRun() throws Exception {
        AgentNode node = cluster.start("a");

        try (var stale = new RemoteAgent("a", "earlier", node.address(), cluster.admissions.controllerIdentity())) {
            assertThatThrownBy(stale::report).hasMessage("agent a is lost: another process has its address");
        }
        assertThat(cluster.agents.get("a").report().sandboxes()).isEmpty();
    }

    private RpcClient client(AgentNode node, Identity identity) throws IOException {
        String pin = cluster.admissions.controllerIdentity().pin();
        return new RpcClient(new RpcClient.Target(node.address(), Calls.AGENT, pin), identity, Duration.ZERO);
    }
}
