package io.kerf.cli.chunk;

import io.kerf.text.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the chunk lists of the FSL and MS traces: on each line a hash, a size, and fields that do not matter here. */
final class HashList {
    /** Room for a title above the column names. */
    private static final int MAX_HEADER_LINES = 3;

    private static final Pattern FSL = line(6);
    private static final Pattern MS = line(5);

    /** A line that starts like this is never a header, however damaged the rest. */
    private static final Pattern HASH_START = Pattern.compile("[\\h,;\"]*+(\\p{XDigit}{2}:){3}");

    private HashList() {}

    /** The size ends at a tab or at the separator that began it, so that 16,384 is not taken for 16. */
    private static Pattern line(int hashBytes) {
        return Pattern.compile("[\\h,;\"]*+(?<hash>\\p{XDigit}{2}(?::\\p{XDigit}{2}){" + (hashBytes - 1) + "})\"?"
                + " *(?<separator>[\\t,;:| ])[\\h,;\"]*+(?<size>\\d{1,9})[ \"]*(?:$|\\t|\\k<separator>)");
    }

    /** Whether the file begins like a hash list. */
    static boolean recognizes(Path file) {
        try (TextFile text = TextFile.open(file)) {
            return firstChunk(text) != null;
        } catch (IOException notText) {
            return beginsWithHashesInSomeEncoding(file);
        }
    }

    /** A list with a stray byte should be refused as damaged, and not be chunked as data without a word. */
    private static boolean beginsWithHashesInSomeEncoding(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            String start = new String(in.readNBytes(1024), StandardCharsets.ISO_8859_1);
            return start.indexOf(0) < 0
                    && start.lines()
                            .limit(MAX_HEADER_LINES + 1)
                            .anyMatch(line -> HASH_START.matcher(line).lookingAt());
        } catch (IOException reportedWhenReadAsData) {
            return false;
        }
    }

    /** Counts the file's chunks. */
    static void read(Path file, Census census) throws IOException {
        try (TextFile text = TextFile.open(file)) {
            TextFile.Line line = firstChunk(text);
            if (line == null) {
                throw new IOException(
                        file + " does not begin like an FSL or MS hash list; leave it out, or use --as data");
            }
            // Six bytes and a size could also be five, a size and a further field. The first line settles it.
            boolean isFsl = FSL.matcher(line.text()).lookingAt();
            for (; line != null; line = text.next()) {
                Matcher fields = (isFsl ? FSL : MS).matcher(line.text());
                if (fields.lookingAt() && (isFsl || !isWholeFslLine(line.text(), fields))) {
                    int size = Integer.parseInt(fields.group("size"));
                    census.add(new ChunkId(Long.parseLong(fields.group("hash").replace(":", ""), 16), size), size);
                } else if (!isEmptyRow(line)) {
                    throw new IOException(file + ", line " + line.number() + ": expected " + (isFsl ? "six" : "five")
                            + " hexadecimal bytes with colons between them, a tab and a size in plain digits;"
                            + " if this is no hash list, use --as data");
                }
            }
        }
    }

    /** An MS size of two digits after a colon, with more to follow, may as well be the end of an FSL hash. */
    private static boolean isWholeFslLine(String line, Matcher asMs) {
        return asMs.group("separator").equals(":") && FSL.matcher(line).lookingAt();
    }

    private static TextFile.@Nullable Line firstChunk(TextFile text) throws IOException {
        int headers = 0;
        for (TextFile.Line line = text.next(); line != null && headers <= MAX_HEADER_LINES; line = text.next()) {
            if (HASH_START.matcher(line.text()).lookingAt()) {
                return line;
            }
            headers += isEmptyRow(line) ? 0 : 1;
        }
        return null;
    }

    /** Spreadsheets write an empty row as its separators. */
    private static boolean isEmptyRow(TextFile.Line line) {
        return line.text().chars().allMatch(c -> ",;\"\t ".indexOf(c) >= 0);
    }
}
