package io.kerf.cli.chunk;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.kerf.cdc.Chunker;
import io.kerf.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AnalyzeCommandTest {
    private static final String LIST =
            "0a:1b:2c:3d:4e:5f\t\t1000 \t\t\t10 \n00:11:22:33:44:55\t\t50000\t10\n0a:1b:2c:3d:4e:5f\t1000";

    @TempDir
    Path folder;

    @Test
    void contentDefinedChunksSurviveAShiftAndFixedOnesDoNot() throws IOException {
        byte[] data = random(600_000);
        Files.write(folder.resolve("a"), data);
        Files.write(
                Files.createDirectory(folder.resolve("sub")).resolve("b"), Arrays.copyOfRange(data, 2000, data.length));
        Files.createSymbolicLink(folder.resolve("loop"), folder);

        JsonNode report = Run.kerf(
                        "analyze",
                        folder,
                        "--json",
                        "--no-patches",
                        "--chunker",
                        "fixed:size=4K",
                        "--chunker",
                        "kerf:avg=4K")
                .json();

        assertThat(report.get("files").asInt()).isEqualTo(2);
        assertThat(report.get("bytes").asInt()).isEqualTo(1_198_000);
        assertThat(report.at("/results/0/duplicateRatio").asDouble()).isZero();
        assertThat(report.at("/results/0/sizes/median").asInt()).isEqualTo(4096);
        assertThat(report.at("/results/1/duplicateRatio").asDouble()).isBetween(0.48, 0.5);
        assertThat(report.at("/results/1/bytesPerSecond").asLong()).isPositive();
        assertThat(report.get("best").asText()).startsWith("kerf:");
    }

    @Test
    void patchesSaveWhereEveryChunkChangedALittle() throws IOException {
        byte[] data = random(400_000);
        Path first = Files.write(folder.resolve("a"), data);
        for (int i = 0; i < data.length; i += 5000) {
            data[i]++;
        }
        JsonNode result = Run.kerf(
                        "analyze",
                        first,
                        Files.write(folder.resolve("b"), data),
                        "--json",
                        "--chunker",
                        "fixed:size=20000")
                .json()
                .at("/results/0");

        assertThat(result.get("duplicateRatio").asDouble()).isZero();
        assertThat(result.get("compressedBytes").asInt()).isEqualTo(800_000);
        assertThat(result.get("patchedChunks").asInt()).isEqualTo(20);
        assertThat(result.get("savedByPatches").asInt()).isBetween(395_000, 400_000);
    }

    @Test
    void theTableNamesChunkersThatParse() throws IOException {
        Run run = Run.kerf("analyze", Files.write(folder.resolve("a"), random(100_000)));
        assertThat(run.out()).startsWith("100 kB in 1 file\nChunker ").contains("Stores least: ");
        assertThat(run.out().lines().skip(2).limit(9).map(line -> Chunker.parse(line.split(" ")[0])))
                .contains(
                        Chunker.parse("kerf"),
                        Chunker.parse("kerf:avg=1M"),
                        Chunker.parse("fixed"),
                        Chunker.parse("rabin:min=16K,max=256K,bits=16"));
    }

    @Test
    void theReportStandsAloneAndKeepsNamesAsText() throws IOException {
        Path data = Files.write(folder.resolve("<script>&\"\033"), random(100_000));
        Path report = folder.resolve("report.html");
        for (int run = 0; run < 2; run++) {
            assertThat(Run.kerf("analyze", data, "--html", report).status()).isZero();
        }
        assertThat(Files.readString(report))
                .contains("&lt;script&gt;&amp;&quot;", "<svg", "<td>kerf:min=16K,avg=64K,max=256K</td>")
                .doesNotContain("<script", "\033", "src=", "href=", "url(", "NaN", "Infinity");
    }

    @Test
    void theReportNeverReplacesAnotherFile() throws IOException {
        Path data = Files.writeString(folder.resolve("only copy"), "precious");
        Run.kerf("analyze", "--html", data, folder).failedWith(1, "is not an earlier report");
        assertThat(data).hasContent("precious");
    }

    @Test
    void readsTheFslSampleFromItsFirstLine() throws IOException {
        JsonNode report = Run.kerf(
                        "analyze", Needs.shared("data/traces/fslhomes-user004-2013-01-22.excerpt.txt"), "--json")
                .json();
        assertThat(report.get("bytes").asInt()).isEqualTo(1_942_167);
        assertThat(report.at("/results/0/uniqueChunks").asInt()).isEqualTo(284);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                LIST,
                "\"0a:1b:2c:3d:4e:5f\"\t\"\"\t\"1000 \"\n\t00:11:22:33:44:55\t\"50000\"\n0a:1b:2c:3d:4e:5f;1000;",
                "Chunk Hash\t\tChunk Size (bytes)\tCompression Ratio (tenth)\n" + LIST + "\n\n",
                "0A:1B:2C:3D:4E:5F,1000\r\n,,\r\n00:11:22:33:44:55,50000,3\r\n0a:1b:2c:3d:4e:5f,1000\r\n",
                "0a:1b:2c:3d:4e:5f:1000\n00:11:22:33:44:55:50000\n0a:1b:2c:3d:4e:5f 1000",
                "hash\tsize\n0a:1b:2c:3d:4e\t1000\n00:11:22:33:44\t50000\n0a:1b:2c:3d:4e:1000\n"
            })
    void readsHashListsHoweverTheyAreSaved(String text) throws IOException {
        Path plain = Files.writeString(folder.resolve("plain"), text);
        JsonNode report = Run.kerf("analyze", plain, "--json", "--html", folder.resolve("report"))
                .json();
        assertThat(report.get("bytes").asInt()).isEqualTo(52_000);
        assertThat(report.at("/results/0/chunks").asInt()).isEqualTo(3);
        assertThat(report.at("/results/0/uniqueBytes").asInt()).isEqualTo(51_000);

        Path wide = Files.writeString(folder.resolve("wide"), text, UTF_16);
        assertThat(Run.kerf("analyze", plain, wide, "--json")
                        .json()
                        .at("/results/0/uniqueBytes")
                        .asInt())
                .isEqualTo(51_000);
        assertThat(Run.kerf("analyze", plain, "--as", "data", "--json")
                        .json()
                        .get("bytes")
                        .asInt())
                .isEqualTo(text.length());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "0a:1b:2c:3d:4e:55",
                "0a:1b:2c:3d:4e\t12",
                "0a:1b:2c:3d:4e:5f\t16,384",
                "0a:1b:2c:3d:4e:5f\t-1",
                "total"
            })
    void aDamagedLineIsNamed(String line) throws IOException {
        Run.kerf("analyze", Files.writeString(folder.resolve("list"), LIST + "\n" + line))
                .failedWith(1, "line 4: expected six");
    }

    @Test
    void badInputGetsOneLine() throws IOException {
        Run.kerf("analyze", folder).failedWith(1, "nothing to analyze");
        Path list = Files.writeString(folder.resolve("list"), LIST);
        Path other = Files.writeString(folder.resolve("other"), "words");
        Run.kerf("analyze", folder.resolve("absent")).failedWith(1, "absent");
        Run.kerf("analyze", Files.writeString(folder.resolve("latin"), LIST + "\tcaf\u00e9", ISO_8859_1))
                .failedWith(1, "UTF-8");
        Run.kerf("analyze", "-").failedWith(1, "save it first");
        Run.kerf("analyze", list, other).failedWith(2, "only some of these files are hash lists");
        Run.kerf("analyze", other, "--as", "hashes").failedWith(1, "does not begin like an FSL or MS hash list");
        Run.kerf("analyze", list, "--as", "hashes", "--chunker", "kerf").failedWith(2, "leave out --chunker");
        Run.kerf("analyze", other, "--html", folder.resolve("no/report")).failedWith(1, "does not exist");
    }

    private static byte[] random(int length) {
        byte[] data = new byte[length];
        new Random(1).nextBytes(data);
        return data;
    }
}
