package io.kerf.cli.chunk;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChunkCommandTest {
    private static final String SHA256_OF_ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

    @TempDir
    Path folder;

    @Test
    void printsATableOfStandardInput() {
        Run run = Run.piping("abcabc".getBytes(US_ASCII), "chunk", "-", "--chunker", "fixed:size=3");
        assertThat(run.out().lines().map(line -> line.strip().replaceAll(" +", " ")))
                .containsExactly(
                        "offset length fingerprint digest", "0 3 - " + SHA256_OF_ABC, "3 3 - " + SHA256_OF_ABC);
    }

    @Test
    void printsTheCutsAndFingerprintsThatFastCdcRsGives() throws IOException {
        byte[] data = new byte[6157];
        new SplittableRandom(1).nextBytes(data);
        JsonNode chunks = Run.kerf(
                        "chunk",
                        Files.write(folder.resolve("data"), data),
                        "--json",
                        "--chunker",
                        "fastcdc2020:min=64,avg=256,max=1024")
                .json();
        assertThat(chunks.findValuesAsText("length")).startsWith("371", "289", "280");
        assertThat(chunks.findValuesAsText("fingerprint"))
                .startsWith("7fa0a2bca128a29b", "cc057cd127ec0a4f", "177afbb84ab951b4");
        assertThat(chunks.get(1).get("offset")).isEqualTo(chunks.get(0).get("length"));
    }

    @Test
    void anEmptyInputIsAnEmptyArrayAndNoFingerprintIsNull() throws IOException {
        assertThat(Run.kerf("chunk", "-", "--json").out()).isEqualTo("[]\n");
        assertThat(Run.piping(new byte[1], "chunk", "-", "--json")
                        .json()
                        .at("/0/fingerprint")
                        .isNull())
                .isTrue();
    }

    @Test
    void badInputGetsOneLine() {
        Run.kerf("chunk", folder.resolve("absent")).failedWith(1, "absent");
        Run.kerf("chunk", folder).failedWith(1, "is a folder");
        Run.kerf("chunk", "-", "--chunker", "kerf:avg=1").failedWith(2, "avg must be in 256..");
        Run.kerf("chunk", "-", "--chunker", "\033[2J").failedWith(2, "choose one of kerf, fastcdc2016");
    }
}
