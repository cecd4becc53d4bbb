package io.kerf.cli.chunk;

import com.fasterxml.jackson.core.JsonGenerator;
import io.kerf.cdc.Chunk;
import io.kerf.cdc.ChunkReader;
import io.kerf.cdc.Chunker;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.KerfCommand;
import io.kerf.cli.ProgressBar;
import io.kerf.cli.VectorModule;
import io.kerf.keys.Digests;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "chunk", description = "List the offset, length, fingerprint and SHA-256 of each chunk of a file.")
final class ChunkCommand extends KerfCommand {
    @Parameters(paramLabel = "FILE", description = "The file, or - for standard input.")
    String file;

    @Option(
            names = "--chunker",
            paramLabel = "SPEC",
            defaultValue = "kerf",
            completionCandidates = ProfileNames.class,
            description = {
                "A profile and any parameters, such as fastcdc2020:min=16K,avg=64K,max=256K (default: kerf).",
                "Profiles: ${COMPLETION-CANDIDATES}."
            })
    String chunkerSpec;

    @Option(names = "--json", description = "Print a JSON array.")
    boolean json;

    private final MessageDigest sha256 = Digests.sha256();

    private interface Printer {
        void print(Chunk chunk, @Nullable String fingerprint, String digest) throws IOException;
    }

    @Override
    public Integer call() throws IOException {
        VectorModule.load();
        Chunker chunker = Chunker.parse(chunkerSpec);
        boolean piped = file.equals("-");
        if (!piped && Files.isDirectory(Path.of(file))) {
            throw new IOException(file + " is a folder; name one file, or try 'kerf analyze'");
        }
        try (ChunkReader chunks = piped ? chunker.chunks(context().in()) : chunker.chunks(Path.of(file));
                ProgressBar progress = ProgressBar.besideOutput(context(), "Chunking")) {
            progress.expect(piped ? 0 : Files.size(Path.of(file)));
            if (json) {
                context()
                        .out()
                        .json(Json.array(out -> printAll(
                                chunker,
                                chunks,
                                progress,
                                (chunk, fingerprint, digest) -> printJson(out, chunk, fingerprint, digest))));
            } else {
                printRow("offset", "length", "fingerprint", "digest");
                printAll(
                        chunker,
                        chunks,
                        progress,
                        (chunk, fingerprint, digest) -> printRow(
                                "" + chunk.offset(),
                                "" + chunk.length(),
                                fingerprint == null ? "-" : fingerprint,
                                digest));
            }
        }
        return Kerf.DONE;
    }

    private void printAll(Chunker chunker, ChunkReader chunks, ProgressBar progress, Printer printer)
            throws IOException {
        while (chunks.hasNext()) {
            Chunk chunk = chunks.next();
            printer.print(
                    chunk,
                    chunker.hasFingerprints() ? Long.toHexString(chunk.fingerprint()) : null,
                    HexFormat.of().formatHex(sha256.digest(chunk.bytes())));
            progress.advance(chunk.length());
        }
    }

    /** The widths are fixed so that rows can appear as they are found. */
    private void printRow(String offset, String length, String fingerprint, String digest) throws IOException {
        context()
                .out()
                .trusted(padded(offset, 13) + padded(length, 11) + padded(fingerprint, 17) + "  " + digest + "\n");
    }

    private static String padded(String text, int width) {
        return " ".repeat(Math.max(1, width - text.length())) + text;
    }

    private static void printJson(JsonGenerator out, Chunk chunk, @Nullable String fingerprint, String digest)
            throws IOException {
        out.writeStartObject();
        out.writeNumberField("offset", chunk.offset());
        out.writeNumberField("length", chunk.length());
        out.writeStringField("fingerprint", fingerprint);
        out.writeStringField("digest", digest);
        out.writeEndObject();
    }
}
