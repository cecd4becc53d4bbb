package io.kerf.dist;

import io.kerf.cli.Kerf;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;

/** Lays out the jars on its own class path, the manual pages and the completions, as they are installed. */
public final class Stage {
    private Stage() {}

    public static void main(String[] args) throws IOException {
        Path stage = Path.of(args[0]);
        delete(stage);
        copyJars(Files.createDirectories(stage.resolve("lib")));
        writeDocuments(stage.resolve("share"));
    }

    static void writeDocuments(Path share) throws IOException {
        CommandLine kerf = Kerf.withAllCommands();
        for (Page page : Page.of(kerf.getCommandSpec()).toList()) {
            write(share.resolve("man/man1/" + page.name() + ".1"), ManPage.of(page));
        }
        write(share.resolve("bash-completion/completions/kerf"), AutoComplete.bash("kerf", kerf));
        write(share.resolve("zsh/site-functions/_kerf"), ZshCompletion.of(kerf.getCommandSpec()));
    }

    private static void copyJars(Path lib) throws IOException {
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            Path jar = Path.of(entry);
            String name = String.valueOf(jar.getFileName());
            if (name.startsWith("picocli-")) {
                ClassUpgrade.copy(jar, lib.resolve(name));
            } else if (name.endsWith(".jar")) {
                Files.copy(jar, lib.resolve(name.startsWith("kerf-cli-") ? "kerf.jar" : name));
            }
        }
    }

    private static void write(Path file, String text) throws IOException {
        Files.createDirectories(file.resolveSibling(""));
        Files.writeString(file, text);
    }

    private static void delete(Path folder) throws IOException {
        if (Files.exists(folder)) {
            try (Stream<Path> all = Files.walk(folder)) {
                for (Path each : all.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(each);
                }
            }
        }
    }
}
