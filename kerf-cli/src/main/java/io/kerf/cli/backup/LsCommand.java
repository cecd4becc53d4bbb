package io.kerf.cli.backup;

import com.fasterxml.jackson.core.JsonGenerator;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.backup.read.EntryCursor;
import io.kerf.backup.read.Snapshots;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileType;
import java.io.IOException;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "ls", description = "List what a snapshot holds.")
final class LsCommand extends ReportingCommand {
    @Parameters(index = "0", paramLabel = "SNAP", description = "The start of a snapshot's ID, or latest.")
    String snapshot;

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "PATH",
            description = "Only this path and what lies below it.")
    String path = "";

    @Option(
            names = {"-l", "--long"},
            description = "Also show mode, owner, size and time.")
    boolean isLong;

    private boolean metDamage;

    private interface Printer {
        void print(Entry entry) throws IOException;
    }

    @Override
    public Integer call() throws IOException {
        try (Repository repository = open()) {
            var entries = new EntryCursor(repository, Snapshots.of(repository).find(snapshot), gap -> {
                metDamage = true;
                context().error(Reporter.show(gap.from()) + ": " + gap.describe());
            });
            BytePath top = BytePath.of(path).asStored();
            if (!top.isEmpty()) {
                entries.find(top);
            }
            if (json) {
                context().out().json(Json.array(out -> list(entries, top, entry -> write(out, entry))));
            } else {
                list(
                        entries,
                        top,
                        entry -> context().out().line(isLong ? longLine(entry) : Reporter.show(entry.path())));
            }
        }
        return metDamage ? Kerf.FAILED : Kerf.DONE;
    }

    private static void list(EntryCursor entries, BytePath top, Printer printer) throws IOException {
        for (Entry entry = entries.next(); entry != null && entry.path().isWithin(top); entry = entries.next()) {
            printer.print(entry);
        }
    }

    private static void write(JsonGenerator out, Entry entry) throws IOException {
        Attributes attributes = entry.attributes();
        out.writeStartObject();
        out.writeStringField("path", Reporter.show(entry.path()));
        out.writeStringField("type", entry.type().name().toLowerCase(Locale.ROOT));
        out.writeNumberField("size", entry.size());
        out.writeNumberField("mode", attributes.mode());
        out.writeNumberField("uid", Integer.toUnsignedLong(attributes.user()));
        out.writeNumberField("gid", Integer.toUnsignedLong(attributes.group()));
        out.writeStringField("mtime", attributes.modified().toInstant().toString());
        if (entry.type() == FileType.SYMLINK) {
            out.writeStringField("target", entry.linkTarget().toString());
        }
        if (attributes.flaw() != Flaw.NONE) {
            out.writeStringField("omission", attributes.reason());
        }
        out.writeEndObject();
    }

    private static String longLine(Entry entry) {
        Attributes attributes = entry.attributes();
        return String.format(
                Locale.ROOT,
                "%c%s %5s %5s %12d %s %s%s%s",
                entry.type().letter(),
                permissions(attributes.mode()),
                Integer.toUnsignedString(attributes.user()),
                Integer.toUnsignedString(attributes.group()),
                entry.size(),
                Times.show(attributes.modified().toInstant()),
                Reporter.show(entry.path()),
                entry.type() == FileType.SYMLINK ? " -> " + entry.linkTarget() : "",
                attributes.flaw() == Flaw.NONE ? "" : "  [not saved in full: " + attributes.reason() + "]");
    }

    private static String permissions(int mode) {
        var letters = new StringBuilder();
        for (int who = 0; who < 3; who++) {
            int bits = mode >> (6 - 3 * who);
            String last = (mode & (04000 >> who)) == 0 ? "-x" : who < 2 ? "Ss" : "Tt";
            letters.append("-r".charAt(bits >> 2 & 1))
                    .append("-w".charAt(bits >> 1 & 1))
                    .append(last.charAt(bits & 1));
        }
        return letters.toString();
    }
}
