package io.kerf.faas;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.kerf.faas.node.NodeSettings.Isolation;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(180)
class StatusPageTest {
    private static final String HTML = "<img src=x onerror=document.title=1>&amp;\"";
    private static final String ACTIONS = "/api/v1/namespaces/_/actions/";

    @Test
    void aBrowserWithTheKeySeesMemoryAndStartsAndUsersTextAsText(@TempDir Path folder) throws Exception {
        Path platform = folder.resolve("platform");
        try (var node = new TestNode(platform, Isolation.NONE)) {
            String auth = Files.readString(platform.resolve("auth")).strip();
            node.deploy("echo", "def main(args): return args");
            var update = Json.object();
            update.putArray("annotations").addObject().put("key", "description").put("value", HTML);
            node.http(auth, "PUT", ACTIONS + "echo?overwrite=true", update.toString());
            String asName = URLEncoder.encode(HTML, StandardCharsets.UTF_8);
            assertThat(node.http(auth, "PUT", ACTIONS + asName, "{}").body()).contains("a name has");

            node.invoke("echo");
            node.client.start("echo", 2);
            sample(node, auth);
            node.invoke("echo", Json.error(HTML));
            node.invoke("echo");
            sample(node, auth);
            node.client.foldAll();
            sample(node, auth);
            node.invoke("echo");
            sample(node, auth);

            String url = Files.readString(platform.resolve("endpoint")).strip() + "/";
            JsonNode page = Chromium.look(folder, url, auth, "status-live");
            assertThat(page.path("challenges").asInt()).isPositive();
            assertThat(page.path("title").asText()).isEqualTo("kerf · Kerf");
            assertThat(page.path("text").asText())
                    .contains("echo\t" + HTML + "\t3\t", "application error: " + HTML)
                    .containsPattern("warm\\s+2\t50.0%.*\ndedup\\s+1\t25.0%.*\ncold\\s+1\t25.0%");
            assertThat(page.path("tags").toString()).doesNotContain("img", "script");
            assertThat(page.path("requests")).hasSize(1);
            assertThat(page.path("problems")).isEmpty();
            assertThat(page.path("drawn").toString()).contains("shared", "dedup", "warm");
        }
    }

    private static void sample(TestNode node, String auth) throws Exception {
        node.http(auth, "GET", "/", "");
        node.advance(10);
    }
}
