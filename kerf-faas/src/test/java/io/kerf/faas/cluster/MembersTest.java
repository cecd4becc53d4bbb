package io.kerf.faas.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.Language;
import io.kerf.remote.ops.AuditLog;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MembersTest {
    @TempDir
    Path folder;

    private TestCluster cluster;
    private Members members;

    @BeforeEach
    void begin() throws IOException {
        cluster = new TestCluster(folder);
        cluster.expectations.clear();
        var audit = new AuditLog(folder.resolve("members.log"), cluster.warnings::add);
        members = new Members(
                cluster.admissions.controllerIdentity(),
                cluster,
                new Directory(cluster.state),
                audit,
                cluster.warnings::add);
    }

    @AfterEach
    void end() throws IOException {
        members.close();
        cluster.close();
    }

    @Test
    void agentsAreExpectedUntilTheLastHasJoined() throws IOException {
        members.expect(Set.of("a", "b"));
        hear("a");
        hear("newcomer");
        assertThat(cluster.expectations).containsExactly(true);

        hear("b");
        assertThat(cluster.expectations).containsExactly(true, false);
    }

    @Test
    void anAgentThatStaysAwayIsGivenUpAfterTenSweeps() {
        members.expect(Set.of("a"));
        for (int i = 0; i < 10; i++) {
            members.sweep();
        }
        assertThat(cluster.expectations).containsExactly(true);

        members.sweep();
        assertThat(cluster.expectations).containsExactly(true, false);
    }

    @Test
    void aHubExpectsTheAgentsThatWereAdmittedBeforeItStarted(@TempDir Path used) throws IOException {
        Admissions.create(used, InstantSource.system()).list(Set.of("0"), used.resolve("agents"));

        try (var restarted = new TestCluster(used)) {
            assertThat(restarted.expectations).startsWith(true);
        }
    }

    @Test
    void anAgentTellsASandboxsPeakOnceItHasServed() throws Exception {
        cluster.start("a");
        Agent agent = cluster.agents.get("a");
        agent.start("1", new Action("t", "f", Language.PYTHON, TestCluster.CODE, "main", 256, 60_000));
        assertThat(agent.report().sandboxes().get("1").peakBytes()).isZero();

        long held = cluster.call("a", "1", 1).memory().heldBytes();

        assertThat(agent.fold("1").peakBytes()).isGreaterThanOrEqualTo(held).isGreaterThan(2 << 20);
    }

    private void hear(String name) throws IOException {
        members.heard(name, TestCluster.ANY, new Calls.Hello("run", TestCluster.ANY, 500, Map.of()));
    }
}
