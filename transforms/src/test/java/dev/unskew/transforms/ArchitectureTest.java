package dev.unskew.transforms;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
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

  /** Released in the public package, and used by every layer. */
  private static final DescribedPredicate<JavaClass> WORDS =
      belongToAnyOf(JoinType.class, JoinStrategy.class, UnskewOptions.class);

  @Test
  void importsRunOneWay() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .ensureAllClassesAreContainedInArchitecture()
        .layer("words")
        .definedBy(WORDS)
        .layer("api")
        .definedBy(resideInAPackage(ROOT).and(not(WORDS)))
        .layer("typed")
        .definedBy(ROOT + ".typed")
        .layer("totals")
        .definedBy(ROOT + ".totals")
        .layer("door")
        .definedBy(ROOT + ".engine")
        .layer("join")
        .definedBy(ROOT + ".join")
        .layer("combine")
        .definedBy(ROOT + ".combine")
        .layer("detect")
        .definedBy(ROOT + ".detect")
        .layer("plan")
        .definedBy(ROOT + ".plan")
        .layer("base")
        .definedBy(ROOT + ".blocks", ROOT + ".engine.*")
        .whereLayer("api")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("typed")
        .mayOnlyBeAccessedByLayers("api")
        .whereLayer("totals")
        .mayOnlyBeAccessedByLayers("api")
        .whereLayer("door")
        .mayOnlyBeAccessedByLayers("api", "typed", "totals")
        .whereLayer("join")
        .mayOnlyBeAccessedByLayers("door", "typed")
        .whereLayer("combine")
        .mayOnlyBeAccessedByLayers("door")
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
