package io.kerf.dist;

import java.io.IOException;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassFileVersion;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeTransform;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;

/**
 * Copies a jar of Java 5 classes as Java 8 classes, which adds stack maps and changes no instruction. The JVM's
 * ahead-of-time cache leaves older classes out, and loading picocli's anew would slow every start.
 */
final class ClassUpgrade {
    private static final ClassTransform AS_JAVA_8 = ClassTransform.transformingMethodBodies(CodeTransform.ACCEPT_ALL)
            .andThen((builder, element) -> builder.with(
                    element instanceof ClassFileVersion version && version.majorVersion() < ClassFile.JAVA_8_VERSION
                            ? ClassFileVersion.of(ClassFile.JAVA_8_VERSION, 0)
                            : element));

    private ClassUpgrade() {}

    static void copy(Path from, Path to) throws IOException {
        ClassFile classes = ClassFile.of(ClassFile.StackMapsOption.GENERATE_STACK_MAPS);
        try (var in = new ZipInputStream(Files.newInputStream(from));
                var out = new ZipOutputStream(Files.newOutputStream(to))) {
            for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
                byte[] bytes = in.readAllBytes();
                out.putNextEntry(new ZipEntry(entry.getName()));
                out.write(
                        entry.getName().endsWith(".class")
                                ? classes.transformClass(classes.parse(bytes), AS_JAVA_8)
                                : bytes);
            }
        }
    }
}
