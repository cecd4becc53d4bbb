package io.kerf.faas;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.faas.http.ApiClient;
import io.kerf.faas.http.Credentials;
import io.kerf.faas.http.Tenant;
import io.kerf.faas.node.NodeSettings.Isolation;
import io.kerf.testing.Shell;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TenantTest {
    @TempDir
    Path folder;

    @Test
    void aTenantOutlivesARestartAndLeavesNothingWhenRemoved() throws Exception {
        Credentials ada;
        try (var node = new TestNode(folder, Isolation.NONE)) {
            ada = node.client.addTenant("ada");
            node.client.as(ada).deploy(echo("mine"), Json.object().put("n", 1));
            assertThatThrownBy(() -> node.client.addTenant("ada")).hasMessageContaining("already exists");
            assertThatThrownBy(() -> node.client.addTenant("_")).hasMessageContaining("choose another name");
            assertThatThrownBy(() -> node.client.removeTenant("kerf")).hasMessageContaining("is in the auth file");
            assertThatThrownBy(() -> node.client.as(ada).addTenant("bob")).hasMessageContaining("only the operator");
        }
        assertThat(Shell.run(folder, "grep -rlF \"$1\" . || true", ada.key())).isEmpty();
        try (var node = new TestNode(folder, Isolation.NONE)) {
            assertThat(node.client.tenants())
                    .containsExactly(new Tenant("ada", false, false, 1), new Tenant("kerf", true, true, 0));
            assertThat(node.client.as(ada).invoke("mine", "{}").result()).isEqualTo("{\"n\":1}");

            ApiClient renewed = node.client.as(node.client.rekeyTenant("ada"));
            assertThatThrownBy(() -> node.client.as(ada).status()).hasMessageContaining("does not accept this key");
            String activation = renewed.invoke("mine", "{}").id();
            int pid = renewed.status().sandboxes().getFirst().pid();

            node.client.removeTenant("ada");
            assertThatThrownBy(renewed::status).hasMessageContaining("does not accept this key");
            TestNode.await(() -> !Files.exists(Path.of("/proc/" + pid + "/exe")));
            String other = node.client.addTenant("ada").line();
            TestNode.await(
                    () -> !node.http(other, "GET", "/kerf/v1/status", "").body().contains("mine"));
            assertThat(node.http(other, "GET", "/api/v1/namespaces/_/actions", "")
                            .body())
                    .isEqualTo("[]");
            assertThat(node.http(other, "GET", "/api/v1/namespaces/_/activations/" + activation, "")
                            .statusCode())
                    .isEqualTo(404);
        }
    }

    @Test
    void aNewTenantInheritsNoActionsFromOneThatLeftTheAuthFile() throws Exception {
        Path auth =
                Files.writeString(folder.resolve("auth"), "operator:first-key-0123456789\nada:second-key-0123456789\n");
        try (var node = new TestNode(folder, Isolation.NONE)) {
            node.client
                    .as(Credentials.parse(Files.readAllLines(auth).getLast()))
                    .deploy(echo("secret"));
        }
        Files.write(auth, Files.readAllLines(auth).subList(0, 1));
        try (var node = new TestNode(folder, Isolation.NONE)) {
            assertThatThrownBy(() -> node.client.addTenant("ada")).hasMessageContaining("left actions behind");
        }
    }

    @Test
    void aTenantSeesOnlyItsOwnFiguresAndTheOperatorAllMetrics() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            String operator = Files.readString(folder.resolve("auth")).strip();
            Credentials ada = node.client.addTenant("ada");
            String bob = node.client.addTenant("bob").line();
            ApiClient client = node.client.as(ada);
            client.deploy(echo("adas secret"));
            String activation = client.invoke("adas secret", "{}").id();
            client.invoke("adas secret", "{\"error\": 1}");
            client.foldAll();
            client.invoke("adas secret", "{}");

            assertThat(node.http(ada.line(), "GET", "/metrics", "").body())
                    .contains(
                            "kerf_faas_starts_total{action=\"adas secret\",start=\"cold\",tenant=\"ada\"} 1.0",
                            "kerf_faas_starts_total{action=\"adas secret\",start=\"dedup\",tenant=\"ada\"} 1.0",
                            "kerf_faas_activations_total{status=\"success\",tenant=\"ada\"} 2.0",
                            "kerf_faas_activations_total{status=\"application error\",tenant=\"ada\"} 1.0",
                            "kerf_faas_call_seconds_count{start=\"warm\",tenant=\"ada\"} 1",
                            "kerf_faas_sandboxes{state=\"warm\",tenant=\"ada\"} 1.0",
                            "kerf_faas_calls_under_way{tenant=\"ada\"} 0.0")
                    .containsPattern("kerf_faas_memory_bytes\\{state=\"warm\",tenant=\"ada\"} [1-9]")
                    .doesNotContain("bob", "kerf_faas_node");
            assertThat(node.http(operator, "GET", "/metrics", "").body())
                    .contains("adas secret", "tenant=\"bob\"", "kerf_faas_node_cap_bytes");
            for (String path : new String[] {"/", "/metrics", "/kerf/v1/status", "/api/v1/namespaces/_/activations"}) {
                assertThat(node.http(ada.line(), "GET", path, "").body()).contains("adas secret");
                assertThat(node.http(bob, "GET", path, "").body()).doesNotContain("adas secret", "Nodes");
                assertThat(node.http(null, "GET", path, "").statusCode()).isEqualTo(401);
            }
            assertThat(node.http(bob, "GET", "/api/v1/namespaces/_/activations/" + activation, "")
                            .statusCode())
                    .isEqualTo(404);
            assertThat(node.client.as(Credentials.parse(bob)).status().memoryBytes())
                    .isZero();
            assertThat(node.client.status().memoryBytes()).isPositive();
        }
    }

    private static Action echo(String name) {
        return new Action("ada", name, Language.PYTHON, "def main(args): return args", "main", 256, 60_000);
    }
}
