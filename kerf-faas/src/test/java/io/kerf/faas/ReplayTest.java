package io.kerf.faas;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.faas.node.NodeSettings.Isolation;
import io.kerf.faas.replay.Replay;
import io.kerf.faas.trace.Costs;
import io.kerf.faas.trace.Trace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReplayTest {
    @Test
    void aReplayThatWasStoppedDeploysAndCallsNothingMore(@TempDir Path folder) throws IOException {
        List<String> warnings = new CopyOnWriteArrayList<>();
        Path file = Files.writeString(folder.resolve("trace.txt"), "0 0 0\n0 0 5\n");
        Trace trace = Trace.read(file, Trace.Cut.WHOLE, warnings::add);
        Costs costs = Costs.standard();
        try (var node = new TestNode(folder.resolve("platform"), Isolation.NONE)) {
            var replay = new Replay(node.client, trace, warnings::add);
            replay.deploy(List.of(), costs);
            assertThat(node.client.tenants().getFirst().actions()).isEqualTo(2);

            replay.close();
            assertThatThrownBy(() -> replay.deploy(List.of(), costs)).hasMessage("the replay was stopped");
            assertThatThrownBy(replay::run).hasMessage("the replay was stopped");
            assertThat(node.client.tenants().getFirst().actions()).isZero();
            assertThat(warnings).isEmpty();
            replay.close();
        }
    }
}
