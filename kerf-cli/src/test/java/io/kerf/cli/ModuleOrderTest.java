package io.kerf.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

class ModuleOrderTest {
    private static final List<String> PACKAGES = List.of(
            "hash", "cdc", "text", "delta", "posix", "store", "keys", "backup", "remote", "fold", "faas", "cli");

    @Test
    void importsPointOnlyUpTheListAndTheStoreSeesNoKey() {
        JavaClasses all = new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("io.kerf");
        // The hashes and the chunkers are one module.
        for (int i = 1; i < PACKAGES.size() - 1; i++) {
            noClasses()
                    .that()
                    .resideInAnyPackage(patterns(0, i + 1))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(patterns(i + 1, PACKAGES.size()))
                    .check(all);
        }
    }

    private static String[] patterns(int from, int to) {
        return PACKAGES.subList(from, to).stream()
                .map(name -> "io.kerf." + name + "..")
                .toArray(String[]::new);
    }
}
