package io.kerf.faas.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.kerf.faas.Activation;
import io.kerf.faas.Chromium;
import io.kerf.faas.Json;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import io.kerf.faas.control.NodeUsage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The API refuses such names. This shows that the page relies neither on that nor on its security policy. */
@Timeout(180)
class StatusPageNamesTest {
    @Test
    void namesThatContainHtmlStayText(@TempDir Path folder) throws Exception {
        String tenant = "</title><script>document.title='tenant'</script>";
        String action = "</td></table><img src=x onerror=\"document.title='action'\">%s";
        String node = "<iframe>" + "wide".repeat(60);
        var call = new Activation("1", SandboxState.COLD, false, Json.error("<script>"), List.of(), 0, 9, true);
        var record = new ActivationRecord(tenant, action, "", "", Json.object(), Outcome.of(call), call);
        var tally = new Tally();
        tally.count(record, 9_000_000);
        var page = new StatusPage(
                tenant,
                new Status(List.of(), List.of(), List.of(new Status.Purged("<!--", action, "<script>")), 0, 0),
                LongStream.range(0, 720).mapToObj(StatusPageNamesTest::sample).toList(),
                tally.counts(),
                Map.of(action, "&lt;"),
                List.of(record),
                List.of(new NodeUsage(node, false, 0, 0, 1 << 30)));
        Path file = Files.writeString(folder.resolve("page.html"), page.html());

        JsonNode seen = Chromium.look(folder, file.toUri().toString(), ":", "status-names");
        assertThat(seen.path("title").asText()).isEqualTo(tenant + " · Kerf");
        assertThat(seen.path("text").asText())
                .startsWith(tenant)
                .contains(action + "\t&lt;", action + "\tcold", "<!--\t" + action + "\t<script>", node + "\tlost");
        assertThat(seen.path("tags").toString()).doesNotContain("img", "script", "iframe");
        assertThat(seen.path("requests")).hasSize(1);
        assertThat(seen.path("problems")).isEmpty();
        assertThat(seen.path("drawn")).hasSize(MemoryHistory.PARTS.size());
    }

    private static MemoryHistory.Sample sample(long step) {
        long megabyte = 1 << 20;
        return new MemoryHistory.Sample(
                5000 * step,
                LongStream.of(90, 20, step / 3, step % 200 * 4, step % 7 * 9, step % 200 < 5 ? 99 : 0)
                        .mapToObj(each -> each * megabyte)
                        .toList());
    }
}
