package io.kerf.faas.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.Language;
import io.kerf.faas.agent.PlainLauncher;
import io.kerf.faas.state.ClusterState;
import io.kerf.faas.state.EmbeddedState;
import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.store.StoreSettings;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.trust.Identity;
import io.kerf.testing.Eventually;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** A hub and agents in this process, over real connections. The test takes the controller's place. */
final class TestCluster implements Hub.Roll, AutoCloseable {
    static final Address ANY = new Address("127.0.0.1", 0);

    /** It keeps 2 MB that are alike in every sandbox, and a count of its calls. */
    static final String CODE = """
            import hashlib, random
            data = bytearray(random.Random(1).randbytes(2 << 20))
            calls = 0
            def main(args):
                global calls
                calls += 1
                return {"calls": calls, "intact": data == random.Random(1).randbytes(2 << 20)}
            """;

    final Path folder;
    final ClusterState state;
    final Map<String, Agent> agents = new ConcurrentHashMap<>();
    final List<String> warnings = new CopyOnWriteArrayList<>();
    final List<Boolean> expectations = new CopyOnWriteArrayList<>();
    final Address address;
    final Admissions admissions;
    volatile Instant now = Instant.now();

    private final Hub hub;
    private final List<AgentNode> nodes = new ArrayList<>();

    TestCluster(Path folder) throws IOException {
        this.folder = folder;
        state = new EmbeddedState(folder.resolve("records"));
        hub = new Hub(folder, state, this, () -> now, warnings::add);
        address = hub.start(ANY);
        admissions = Admissions.of(folder, () -> now);
    }

    Hub hub() {
        return hub;
    }

    Identity enrol(String name) throws IOException {
        return Credential.enrol(folder.resolve(name + ".pem"), admissions.invite(name), address);
    }

    AgentNode start(Identity identity, String ucxDevices, Waking waking) throws IOException {
        var settings = new AgentNode.Settings(identity, address, ANY, 500, StoreSettings.DEFAULT, waking, ucxDevices);
        var node = new AgentNode(folder.resolve("agent" + nodes.size()), new PlainLauncher(), settings, warnings::add);
        nodes.add(node);
        node.awaitJoined();
        return node;
    }

    AgentNode start(String name) throws IOException {
        return start(enrol(name), null, Waking.ON_DEMAND);
    }

    /** Starts a sandbox, calls it once and folds it. If it makes a base, the registry has that on return. */
    Agent.SandboxReport fold(String agent, String sandbox, String tenant) throws FaasException {
        agents.get(agent).start(sandbox, new Action(tenant, "f", Language.PYTHON, CODE, "main", 256, 60_000));
        call(agent, sandbox, 1);
        Agent.SandboxReport report = agents.get(agent).fold(sandbox);
        assertThat(report.folded()).isTrue();
        agents.get(agent)
                .bases()
                .forEach(base -> Eventually.holds(
                        "the base is registered", () -> state.registry().bases().containsKey(base.id())));
        return report;
    }

    Agent.Reply call(String agent, String sandbox, int expectedCalls) throws FaasException {
        Agent.Reply reply =
                agents.get(agent).run(sandbox, new Agent.Request("id", "{}", System.currentTimeMillis() + 60_000));
        assertThat(reply.result().replace(" ", "")).isEqualTo("{\"calls\":" + expectedCalls + ",\"intact\":true}");
        return reply;
    }

    @Override
    public void join(String name, Agent agent, int capMb) {
        agents.put(name, agent);
    }

    @Override
    public void leave(String name) {
        agents.remove(name);
    }

    @Override
    public void expectAgents(boolean expected) {
        expectations.add(expected);
    }

    @Override
    public void close() throws IOException {
        for (AgentNode node : nodes) {
            node.close();
        }
        hub.close();
    }
}
