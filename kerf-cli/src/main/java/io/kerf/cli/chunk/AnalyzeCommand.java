package io.kerf.cli.chunk;

import io.kerf.cdc.Chunker;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.KerfCommand;
import io.kerf.cli.ProgressBar;
import io.kerf.cli.VectorModule;
import io.kerf.cli.report.Page;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "analyze", description = "Compare chunkers on your data: duplicates, patches, chunk sizes and speed.")
final class AnalyzeCommand extends KerfCommand {
    private static final List<String> USUAL_CHUNKERS = List.of(
            "kerf:avg=16K",
            "kerf:avg=64K",
            "kerf:avg=256K",
            "kerf:avg=1M",
            "fastcdc2020:avg=64K",
            "repmaxcdc:min=48K",
            "rabin:min=16K,max=256K,bits=16",
            "ram:window=64K",
            "fixed:size=64K");

    enum Kind {
        DATA,
        HASHES
    }

    @Parameters(
            paramLabel = "PATH",
            arity = "1..*",
            description = "Files and folders, best several versions of the same data; or FSL or MS hash lists.")
    List<Path> paths;

    @Option(
            names = "--chunker",
            paramLabel = "SPEC",
            completionCandidates = ProfileNames.class,
            description = {
                "A chunker to try, instead of the usual ones. May be repeated.",
                "Profiles: ${COMPLETION-CANDIDATES}."
            })
    List<String> chunkerSpecs = new ArrayList<>();

    @Option(names = "--html", paramLabel = "FILE", description = "Also write a self-contained report with plots.")
    @Nullable
    Path html;

    @Option(
            names = "--as",
            paramLabel = "data|hashes",
            description = "How to read the files (default: as hash lists if all look so and no chunker is named).")
    @Nullable
    Kind kind;

    @Option(names = "--no-patches", description = "Neither compress nor patch, which is several times faster.")
    boolean noPatches;

    @Option(names = "--json", description = "Print a JSON object.")
    boolean json;

    @Override
    public Integer call() throws IOException {
        VectorModule.load();
        if (kind == Kind.HASHES && !chunkerSpecs.isEmpty()) {
            throw new IllegalArgumentException("hash lists are already chunked; leave out --chunker");
        }
        List<Chunker> chunkers = (chunkerSpecs.isEmpty() ? USUAL_CHUNKERS : chunkerSpecs)
                .stream().map(Chunker::parse).distinct().toList();
        if (html != null) {
            Page.checkTarget(html);
        }
        InputFiles input = InputFiles.below(paths, context()::note);
        if (input.bytes() == 0) {
            throw new IOException("nothing to analyze: there are no files, or all are empty");
        }
        var analysis = new Analysis(
                paths.stream().map(Path::toString).toList(), input.files().size(), examine(input, chunkers));
        if (json) {
            context().out().json(Json.object(analysis::writeFields));
        } else {
            context().out().line(analysis.summary());
            context().out().table(analysis.table());
            context().out().line(analysis.verdict());
        }
        if (html != null) {
            Files.writeString(html, new HtmlReport(analysis).render());
        }
        return Kerf.DONE;
    }

    private List<Finding> examine(InputFiles input, List<Chunker> chunkers) throws IOException {
        boolean hashes = kind == null ? chunkerSpecs.isEmpty() && areHashLists(input.files()) : kind == Kind.HASHES;
        try (ProgressBar progress = ProgressBar.start(context(), "Analyzing")) {
            progress.expect(input.bytes() * (hashes ? 1 : chunkers.size()));
            if (!hashes) {
                return new Comparison(input.files(), !noPatches, progress).run(chunkers);
            }
            Census census = new Census();
            for (Path file : input.files()) {
                HashList.read(file, census);
                progress.advance(Files.size(file));
            }
            return List.of(new Finding("the listed chunks", census.counts(), null, null));
        }
    }

    private boolean areHashLists(List<Path> files) {
        boolean all = files.stream().allMatch(HashList::recognizes);
        if (!all && paths.stream().filter(Files::isRegularFile).anyMatch(HashList::recognizes)) {
            throw new IllegalArgumentException(
                    "only some of these files are hash lists; analyze those apart, or use --as data");
        }
        return all;
    }
}
