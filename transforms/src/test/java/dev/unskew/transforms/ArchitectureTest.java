package dev.unskew.transforms;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import dev.unskew.transforms.blocks.BytesCoder;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.stored.StoredCoders;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;
import org.apache.beam.sdk.annotations.Internal;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final String ROOT = "dev.unskew.transforms";
  private static final JavaClasses LIBRARY =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages(ROOT);

  /** The classes of src/stored. They keep their released packages, so they belong to no layer. */
  private static final DescribedPredicate<JavaClass> STORED =
      DescribedPredicate.describe("in src/stored", ArchitectureTest::isStored);

  /** Collections hold the first, and a coder of the public API extends the second. */
  private static final DescribedPredicate<JavaClass> USED_BY_LIVE_CODE =
      belongToAnyOf(RowBlock.class, BytesCoder.class, StoredCoders.class);

  /** Released in the public package, and used by every layer. */
  private static final DescribedPredicate<JavaClass> WORDS =
      belongToAnyOf(JoinType.class, JoinStrategy.class, UnskewOptions.class);

  @Test
  void importsRunOneWay() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .ensureAllClassesAreContainedInArchitectureIgnoring(STORED)
        .ignoreDependency(STORED, DescribedPredicate.alwaysTrue())
        .layer("words")
        .definedBy(WORDS)
        .layer("api")
        .definedBy(resideInAPackage(ROOT).and(not(WORDS)))
        .layer("typed")
        .definedBy(ROOT + ".typed")
        .layer("window")
        .definedBy(ROOT + ".engine.window")
        .layer("group")
        .definedBy(ROOT + ".engine.group")
        .layer("door")
        .definedBy(ROOT + ".engine")
        .layer("join")
        .definedBy(ROOT + ".join")
        .layer("combine")
        .definedBy(ROOT + ".combine")
        .layer("sort")
        .definedBy(ROOT + ".sort")
        .layer("detect")
        .definedBy(ROOT + ".detect")
        .layer("plan")
        .definedBy(ROOT + ".plan")
        .layer("base")
        .definedBy(
            resideInAnyPackage(ROOT + ".blocks", ROOT + ".engine.*")
                .and(not(resideInAnyPackage(ROOT + ".engine.group", ROOT + ".engine.window"))))
        .whereLayer("api")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("typed")
        .mayOnlyBeAccessedByLayers("api")
        .whereLayer("window")
        .mayOnlyBeAccessedByLayers("api", "typed")
        .whereLayer("group")
        .mayOnlyBeAccessedByLayers("typed", "window")
        .whereLayer("door")
        .mayOnlyBeAccessedByLayers("api", "typed", "group")
        .whereLayer("join")
        .mayOnlyBeAccessedByLayers("door", "typed")
        .whereLayer("combine")
        .mayOnlyBeAccessedByLayers("door")
        .whereLayer("sort")
        .mayOnlyBeAccessedByLayers("door", "window")
        .whereLayer("detect")
        .mayOnlyBeAccessedByLayers("api", "typed", "door", "join", "combine")
        .whereLayer("plan")
        .mayOnlyBeAccessedByLayers("door", "detect")
        .check(LIBRARY);
  }

  @Test
  void packagesHaveNoCycle() {
    slices()
        .assignedFrom(
            new SliceAssignment() {
              @Override
              public SliceIdentifier getIdentifierOf(JavaClass type) {
                if (STORED.test(type)) {
                  return SliceIdentifier.ignore();
                }
                return SliceIdentifier.of(WORDS.test(type) ? "words" : type.getPackageName());
              }

              @Override
              public String getDescription() {
                return "packages";
              }
            })
        .should()
        .beFreeOfCycles()
        .check(LIBRARY);
  }

  @Test
  void liveCodeGetsStoredCodersInOnePlace() {
    noClasses()
        .that(not(STORED))
        .should()
        .dependOnClassesThat(STORED.and(resideInAPackage(ROOT + "..")).and(not(USED_BY_LIVE_CODE)))
        .check(LIBRARY);
  }

  private static boolean isStored(JavaClass type) {
    JavaClass outer = type.getEnclosingClass().orElse(type);
    return Files.exists(Path.of("src/stored/java", outer.getName().replace('.', '/') + ".java"));
  }

  @Test
  void plannerIsPlainJava() {
    noClasses()
        .that()
        .resideInAnyPackage(ROOT + ".plan", ROOT + ".engine.model", ROOT + ".engine.bytes")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.beam..", ROOT + ".blocks..")
        .check(LIBRARY);
  }

  /** CONTRIBUTING.md says why nothing can take the place of these. */
  @Test
  void usesOnlyTheKnownInternalsOfBeam() {
    Set<String> used = new TreeSet<>();
    for (JavaClass own : LIBRARY) {
      own.getDirectDependenciesFromSelf().stream()
          .map(Dependency::getTargetClass)
          .filter(ArchitectureTest::isInternal)
          .forEach(type -> used.add(type.getSimpleName()));
      own.getAccessesFromSelf().stream()
          .filter(access -> access.getTarget().isAnnotatedWith(Internal.class))
          .forEach(
              access -> used.add(access.getTargetOwner().getSimpleName() + "." + access.getName()));
    }

    assertThat(used)
        .containsExactly(
            "PCollection.setWindowingStrategyInternal",
            "PValue",
            "Pipeline.getOptions",
            "WindowingStrategy");
  }

  private static boolean isInternal(JavaClass type) {
    return type.isAnnotatedWith(Internal.class)
        || type.getPackageName().startsWith("org.apache.beam.sdk.util");
  }

  @Test
  void libraryKnowsNoRunner() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.beam.runners..", "org.apache.spark..", "org.apache.flink..")
        .check(LIBRARY);
  }
}
