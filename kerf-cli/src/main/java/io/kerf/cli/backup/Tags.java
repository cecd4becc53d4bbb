package io.kerf.cli.backup;

import java.util.Arrays;
import java.util.List;

/** Tags as they are typed: one per option, or several with commas between. */
final class Tags {
    private Tags() {}

    static List<String> split(List<String> typed) {
        return typed.stream()
                .flatMap(text -> Arrays.stream(text.split(",")))
                .map(String::strip)
                .filter(tag -> !tag.isEmpty())
                .distinct()
                .toList();
    }
}
