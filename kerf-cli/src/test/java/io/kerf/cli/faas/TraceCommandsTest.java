package io.kerf.cli.faas;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.kerf.cli.Cli;
import io.kerf.faas.Json;
import io.kerf.faas.node.Node;
import io.kerf.faas.node.NodeFolder;
import io.kerf.faas.node.NodeSettings;
import io.kerf.fold.FoldableProcess.Waking;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class TraceCommandsTest {
    @TempDir
    Path folder;

    private Path trace;

    @BeforeEach
    void writeTrace() throws IOException {
        trace = Files.writeString(folder.resolve("<b>.txt"), "0 0 0\n5000 0 0\n300000 0 0\n1200000 0 0\n-1 0 0\n");
    }

    @Test
    void flagsOverrideTheFileWhichOverridesTheDefaults() throws IOException {
        Path file = Files.writeString(folder.resolve("f.toml"), "policy = \"Fixed\"\nidletime = 2\nmemcap = \"1GB\"\n");
        assertThat(starts()).isEqualTo("medes 1 2 1");
        assertThat(starts("--policy", "fixed")).isEqualTo("fixed 2 0 2");
        assertThat(starts("--constraint", "memory")).isEqualTo("medes 1 0 3");
        assertThat(starts("--adaptive")).startsWith("adaptive");
        assertThat(starts("--config", file)).isEqualTo("fixed 4 0 0");
        assertThat(starts("--config", file, "--idletime", "1h")).isEqualTo("fixed 1 0 3");
        assertThat(starts("--config", file, "--policy", "medes")).isEqualTo("medes 1 3 0");
    }

    @Test
    void theReportComparesAllPoliciesAndKeepsNamesAsText() throws IOException {
        Path page = folder.resolve("report.html");
        assertThat(faas("simulate", "--html", page).out()).contains("medes").doesNotContain("fixed");
        assertThat(Files.readString(page))
                .contains("<td>fixed</td>", "<td>adaptive</td>", "<td>medes</td>", "<polyline", "&lt;b&gt;.txt")
                .doesNotContain("<b>", "NaN");
    }

    @Test
    void mistakesAreNamed() throws IOException {
        Path file = Files.writeString(folder.resolve("f.toml"), "# mine\nconstraint = \"speed\"\n");
        assertRefused(faas("simulate", "--config", file), 1, "line 2: constraint: 'speed' is no constraint");
        assertRefused(faas("simulate", "--config", folder.resolve("none")), 1, "none");
        assertRefused(faas("simulate", "--policy", "lru"), 2, "use fixed, adaptive, medes");
        assertRefused(faas("simulate", "--policy", "medes", "--adaptive"), 2, "does not go with medes");
        assertRefused(faas("simulate", "--nodes", "0"), 2, "--nodes must be from 1");
        assertRefused(faas("simulate", "--html", trace), 1, "is not an earlier report");
        assertRefused(faas("replay", "--dir", folder), 1, "no platform runs");
        assertRefused(faas("replay", "--dir", folder, "--action", "f.zip"), 2, "takes only source files");
    }

    @Test
    void aReplayRunsOnALivePlatformAndLeavesNothingBehind() throws IOException {
        Files.writeString(trace, "0 0 0\n0 0 5\n");
        Path dir = folder.resolve("platform");
        SettingsOptions.Chosen chosen = new SettingsOptions().read(dir);
        assertThat(Files.readString(dir.resolve("faas.toml")))
                .contains("# ", "policy = \"medes\"", "dedupperbase = 40");
        assertThat(new SettingsOptions().read(dir)).isEqualTo(chosen);
        var settings = new NodeSettings(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                chosen.control(),
                chosen.store(),
                Waking.ON_DEMAND,
                NodeSettings.Isolation.NONE,
                null);
        try (Node _ = Node.up(new NodeFolder(dir), settings, InstantSource.system(), _ -> {})) {
            Path page = folder.resolve("report.html");
            Cli.Run run = faas("replay", "--dir", dir, "--json", "--html", page);
            assertThat(run.err()).isEmpty();
            JsonNode outcome = Json.MAPPER.readTree(run.out());
            assertThat(outcome.path("coldStarts").asInt()).isEqualTo(2);
            assertThat(outcome.path("latencyMs").path("p50").asDouble()).isGreaterThan(150);
            assertThat(Files.readString(page)).contains("<td>live</td>", "<td>medes</td>");
            assertThat(new NodeFolder(dir).client().status().sandboxes()).isEmpty();
        }
    }

    private String starts(Object... options) throws IOException {
        var line = new ArrayList<>(List.of(options));
        line.add("--json");
        JsonNode outcome = Json.MAPPER.readTree(faas("simulate", line.toArray()).out());
        return outcome.path("policy").asText() + " " + outcome.path("coldStarts") + " " + outcome.path("dedupStarts")
                + " " + outcome.path("warmStarts");
    }

    private static void assertRefused(Cli.Run result, int status, String words) {
        assertThat(result.err()).contains(words).hasLineCount(1);
        assertThat(result.status()).isEqualTo(status);
    }

    private Cli.Run faas(String command, Object... options) {
        var line = new ArrayList<Object>(List.of("faas", command, "--trace", trace));
        line.addAll(List.of(options));
        return Cli.run(Map.of(), line.toArray());
    }
}
