package io.kerf.faas.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.ucx.FabricTest;
import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.testing.Eventually;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RemoteBaseTest {
    private TestCluster cluster;

    @BeforeEach
    void begin(@TempDir Path folder) throws IOException {
        cluster = new TestCluster(folder);
    }

    @AfterEach
    void end() throws IOException {
        cluster.close();
    }

    @ParameterizedTest
    @CsvSource({",ON_DEMAND", ",ALL_FIRST", "lo,ON_DEMAND"})
    void aSandboxFoldsAndWakesAgainstAnotherNodesBase(String ucx, Waking waking) throws Exception {
        if (ucx != null) {
            FabricTest.needsUcx();
        }
        AgentNode holder = cluster.start(cluster.enrol("a"), ucx, waking);
        AgentNode borrower = cluster.start(cluster.enrol("b"), ucx, waking);
        assertThat(cluster.fold("a", "1", "alice").memory().madeBase()).isTrue();
        Agent a = cluster.agents.get("a");
        Agent b = cluster.agents.get("b");

        Agent.SandboxReport folded = cluster.fold("b", "2", "alice");
        for (int calls = 2; calls < 5; calls++) {
            assertThat(b.bases()).isEmpty();
            assertThat(b.sharedBytes() + folded.memory().heldBytes()).isLessThan(a.sharedBytes() / 2);
            assertThat(cluster.call("b", "2", calls).woken()).isTrue();
            folded = b.fold("2");
        }
        AgentNode.Traffic traffic = borrower.traffic();
        assertThat(ucx == null ? traffic.byGrpc() : traffic.byUcx()).isGreaterThan(4L * (2 << 20));
        assertThat(ucx == null ? traffic.byUcx() : traffic.byGrpc()).isZero();
        assertThat(cluster.warnings).noneMatch(warning -> warning.contains("over gRPC"));

        // The one that is awake no longer needs the holder; the one that is folded never sees its request.
        cluster.fold("b", "3", "alice");
        b.run("3", new Agent.Request("id", "{}", 0));
        b.fold("2");
        holder.close();
        cluster.call("b", "3", 3);
        b.purge("3");
        assertThatThrownBy(() -> cluster.call("b", "2", 5))
                .isInstanceOfSatisfying(
                        FaasException.class, e -> assertThat(e.kind()).isEqualTo(FaasException.Kind.SANDBOX_LOST))
                .hasMessageContaining("its base on the agent at " + holder.address() + " is lost");
        assertThat(cluster.fold("b", "4", "alice").memory().madeBase()).isTrue();
        cluster.call("b", "4", 2);
    }

    @Test
    void tenantsShareNothingAndAnUnusedBaseLeavesEveryNodeAndTheRegistry() throws Exception {
        cluster.start("a");
        AgentNode borrower = cluster.start("b");
        cluster.fold("a", "1", "alice");
        assertThat(cluster.fold("b", "2", "bob").memory().madeBase()).isTrue();
        assertThat(borrower.traffic().byGrpc()).isZero();
        cluster.fold("b", "3", "alice");

        Agent a = cluster.agents.get("a");
        a.purge("1");
        assertThat(a.bases()).hasSize(1);
        cluster.call("b", "3", 2);
        cluster.agents.get("b").purge("2");
        cluster.agents.get("b").purge("3");
        assertThat(cluster.agents.get("b").sharedBytes()).isZero();
        Eventually.holds("the holder is empty", () -> a.report().sharedBytes() == 0);
        Eventually.holds(
                "the registry is empty", () -> cluster.state.registry().bases().isEmpty());
    }
}
