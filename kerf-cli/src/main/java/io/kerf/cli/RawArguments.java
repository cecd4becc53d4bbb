package io.kerf.cli;

import io.kerf.text.RawText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The JVM decodes arguments by the locale and loses what does not fit. Linux still has their bytes. */
final class RawArguments {
    private RawArguments() {}

    /** The arguments as {@link RawText}. */
    static List<String> recover(String[] decoded) {
        if (Arrays.stream(decoded).allMatch(argument -> argument.chars().allMatch(c -> c < 0x80 && c != '?'))) {
            return List.of(decoded);
        }
        try {
            byte[] line = Files.readAllBytes(Path.of("/proc/self/cmdline"));
            var all = new ArrayList<String>();
            for (int start = 0, end = 0; end < line.length; end++) {
                if (line[end] == 0) {
                    all.add(RawText.decode(Arrays.copyOfRange(line, start, end)));
                    start = end + 1;
                }
            }
            return all.size() > decoded.length
                    ? all.subList(all.size() - decoded.length, all.size())
                    : List.of(decoded);
        } catch (IOException notLinux) {
            return List.of(decoded);
        }
    }
}
