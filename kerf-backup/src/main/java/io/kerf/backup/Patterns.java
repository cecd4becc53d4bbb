package io.kerf.backup;

import io.kerf.posix.BytePath;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Shell-style patterns for paths. Within a name, {@code *}, {@code ?} and {@code [a-z]} work and a backslash escapes;
 * {@code **} spans any number of names. A pattern matches the end of a path unless it starts with "/" or "./", and
 * matches only folders if it ends in "/".
 */
public final class Patterns {
    public static final Patterns NONE = new Patterns(List.of());

    private static final int[] ANY_NAMES = {'*', '*'};

    private record Pattern(List<int[]> names, boolean isAbsolute, boolean foldersOnly) {}

    private final List<Pattern> patterns = new ArrayList<>();
    private final List<String> texts;

    public Patterns(List<String> texts) {
        this.texts = List.copyOf(texts);
        for (String text : texts) {
            var names = new ArrayList<>(codePoints(BytePath.of(text)));
            // Stored paths have lost their leading "../" too.
            boolean climbs = names.removeIf(name -> Arrays.equals(name, new int[] {'.', '.'}));
            if (names.isEmpty()) {
                throw new IllegalArgumentException("the pattern '" + text + "' names nothing");
            }
            if (!climbs && !text.startsWith("/") && !text.startsWith("./")) {
                names.addFirst(ANY_NAMES);
            }
            patterns.add(new Pattern(names, text.startsWith("/"), text.endsWith("/")));
        }
    }

    public List<String> texts() {
        return texts;
    }

    public boolean isEmpty() {
        return patterns.isEmpty();
    }

    /** A pattern that starts with "/" may match either the stored path or the absolute one. */
    public boolean matches(BytePath stored, BytePath absolute, boolean isFolder) {
        List<int[]> names = codePoints(stored);
        for (Pattern pattern : patterns) {
            if ((isFolder || !pattern.foldersOnly)
                    && (matches(pattern.names, names, isFolder)
                            || (pattern.isAbsolute && matches(pattern.names, codePoints(absolute), isFolder)))) {
                return true;
            }
        }
        return false;
    }

    private static List<int[]> codePoints(BytePath path) {
        return path.names().stream()
                .map(name -> name.toString().codePoints().toArray())
                .toList();
    }

    /** Going back only to the latest wildcard is enough, and keeps any pattern from taking exponential time. */
    private static boolean matches(List<int[]> pattern, List<int[]> names, boolean isFolder) {
        int at = 0;
        int afterStar = -1;
        int starTook = 0;
        for (int name = 0; name < names.size(); ) {
            if (at < pattern.size() && Arrays.equals(pattern.get(at), ANY_NAMES)) {
                afterStar = ++at;
                starTook = name;
            } else if (at < pattern.size() && matchesName(pattern.get(at), names.get(name))) {
                at++;
                name++;
            } else if (afterStar >= 0) {
                at = afterStar;
                name = ++starTook;
            } else {
                return false;
            }
        }
        // "build/**" is the folder and all in it, and not a file called build.
        return !names.isEmpty()
                && (isFolder || at == pattern.size())
                && pattern.subList(at, pattern.size()).stream().allMatch(rest -> Arrays.equals(rest, ANY_NAMES));
    }

    private static boolean matchesName(int[] pattern, int[] name) {
        int at = 0;
        int afterStar = -1;
        int starTook = 0;
        for (int character = 0; character < name.length; ) {
            int next = at < pattern.length ? step(pattern, at, name[character]) : -1;
            if (at < pattern.length && pattern[at] == '*') {
                afterStar = ++at;
                starTook = character;
            } else if (next >= 0) {
                at = next;
                character++;
            } else if (afterStar >= 0) {
                at = afterStar;
                character = ++starTook;
            } else {
                // A name such as "[id].js" can be given as it is.
                return Arrays.equals(pattern, name);
            }
        }
        while (at < pattern.length && pattern[at] == '*') {
            at++;
        }
        return at == pattern.length || Arrays.equals(pattern, name);
    }

    /** Where the pattern goes on after matching one character at {@code at}, or -1 if it does not match. */
    private static int step(int[] pattern, int at, int character) {
        if (pattern[at] == '\\' && at + 1 < pattern.length) {
            return pattern[at + 1] == character ? at + 2 : -1;
        }
        if (pattern[at] == '[') {
            boolean negated = at + 1 < pattern.length && (pattern[at + 1] == '!' || pattern[at + 1] == '^');
            int first = negated ? at + 2 : at + 1;
            boolean found = false;
            for (int i = first; i < pattern.length; i++) {
                if (pattern[i] == ']' && i > first) {
                    return found != negated ? i + 1 : -1;
                }
                boolean isRange = i + 2 < pattern.length && pattern[i + 1] == '-' && pattern[i + 2] != ']';
                int low = pattern[i];
                i += isRange ? 2 : 0;
                found |= low <= character && character <= pattern[i];
            }
        }
        return pattern[at] == '?' || pattern[at] == character ? at + 1 : -1;
    }
}
