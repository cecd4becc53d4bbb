package io.kerf.cli.chunk;

import com.fasterxml.jackson.core.JsonGenerator;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** The findings on one set of files, in words, as a table and as JSON. */
record Analysis(List<String> paths, int files, List<Finding> findings) {
    private static final Pattern SIZE = Pattern.compile("(?<==)\\d{4,}(?=,|$)");

    private static final String DEFAULT_POLYNOMIAL = "pol=0x3da3358b4dc173,";

    /** Of equals, the earliest. */
    Finding best() {
        return findings.stream()
                .min(Comparator.comparingLong(Finding::storedBytes))
                .orElseThrow();
    }

    long bytes() {
        return findings.getFirst().counts().bytes();
    }

    String summary() {
        return Sizes.format(bytes()) + " in " + files + (files == 1 ? " file" : " files");
    }

    String verdict() {
        return (findings.size() > 1 ? "Stores least: " : "With ") + label(best()) + ", about "
                + Sizes.format(best().storedBytes()) + " for " + Sizes.format(bytes()) + ".";
    }

    /** A header, then a row for each finding. */
    List<List<String>> table() {
        List<List<String>> rows = new ArrayList<>();
        rows.add(List.of(
                "Chunker",
                "Chunks",
                "Mean",
                "10%",
                "Median",
                "90%",
                "Duplicates",
                "Compressed",
                "Patches save",
                "Stored",
                "Speed"));
        for (Finding finding : findings) {
            Census.Counts counts = finding.counts();
            Finding.Packing packing = finding.packing();
            Long speed = finding.bytesPerSecond();
            rows.add(List.of(
                    label(finding),
                    Long.toString(counts.chunks()),
                    Sizes.format(counts.meanSize()),
                    Sizes.format(counts.percentile(10)),
                    Sizes.format(counts.percentile(50)),
                    Sizes.format(counts.percentile(90)),
                    percent(counts.duplicateRatio()),
                    packing == null ? "-" : Sizes.format(packing.compressedBytes()),
                    packing == null ? "-" : percent(packing.patchSaving()),
                    Sizes.format(finding.storedBytes()),
                    speed == null ? "-" : Sizes.format(speed) + "/s"));
        }
        return rows;
    }

    /** The spec in short. It parses to the same chunker. */
    static String label(Finding finding) {
        return SIZE.matcher(finding.chunker().replace(DEFAULT_POLYNOMIAL, ""))
                .replaceAll(size -> binary(Long.parseLong(size.group())));
    }

    static String binary(long size) {
        int unit = Math.min(Long.numberOfTrailingZeros(size) / 10, 3);
        return (size >> (10 * unit)) + List.of("", "K", "M", "G").get(unit);
    }

    static String percent(double ratio) {
        return String.format(Locale.ROOT, "%.1f%%", 100 * ratio);
    }

    void writeFields(JsonGenerator json) throws IOException {
        json.writeNumberField("files", files);
        json.writeNumberField("bytes", bytes());
        json.writeStringField("best", best().chunker());
        json.writeArrayFieldStart("results");
        for (Finding finding : findings) {
            json.writeStartObject();
            writeFields(json, finding);
            writeSizes(json, finding.counts());
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    private static void writeFields(JsonGenerator json, Finding finding) throws IOException {
        json.writeStringField("chunker", finding.chunker());
        json.writeNumberField("chunks", finding.counts().chunks());
        json.writeNumberField("uniqueChunks", finding.counts().uniqueChunks());
        json.writeNumberField("uniqueBytes", finding.counts().uniqueBytes());
        json.writeNumberField("duplicateRatio", finding.counts().duplicateRatio());
        Finding.Packing packing = finding.packing();
        if (packing != null) {
            json.writeNumberField("compressedBytes", packing.compressedBytes());
            json.writeNumberField("patchedChunks", packing.patchedChunks());
            json.writeNumberField("savedByPatches", packing.compressedBytes() - packing.patchedBytes());
        }
        json.writeNumberField("storedBytes", finding.storedBytes());
        Long speed = finding.bytesPerSecond();
        if (speed != null) {
            json.writeNumberField("bytesPerSecond", speed);
        }
    }

    private static void writeSizes(JsonGenerator json, Census.Counts counts) throws IOException {
        json.writeObjectFieldStart("sizes");
        json.writeNumberField("mean", counts.meanSize());
        json.writeNumberField("min", counts.percentile(0));
        json.writeNumberField("p10", counts.percentile(10));
        json.writeNumberField("median", counts.percentile(50));
        json.writeNumberField("p90", counts.percentile(90));
        json.writeNumberField("max", counts.percentile(100));
        json.writeArrayFieldStart("histogram");
        for (var entry : counts.histogram().entrySet()) {
            json.writeStartObject();
            json.writeNumberField("from", entry.getKey());
            json.writeNumberField("chunks", entry.getValue());
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeEndObject();
    }
}
