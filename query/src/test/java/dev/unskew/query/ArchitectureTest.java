package dev.unskew.query;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

/** The layout of this module, as CONTRIBUTING.md draws it. */
class ArchitectureTest {
  private static final String ROOT = "dev.unskew.query";
  private static final JavaClasses CODE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages(ROOT);

  @Test
  void importsRunOneWay() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .ensureAllClassesAreContainedInArchitecture()
        .layer("operators")
        .definedBy(ROOT + ".operators..")
        .layer("rules")
        .definedBy(ROOT + ".rules")
        .layer("plan")
        .definedBy(ROOT + ".plan")
        .layer("functions")
        .definedBy(ROOT + ".functions")
        .layer("expr")
        .definedBy(ROOT + ".expr")
        .whereLayer("operators")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("rules")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("functions")
        .mayOnlyAccessLayers("expr")
        .whereLayer("expr")
        .mayNotAccessAnyLayer()
        .check(CODE);
  }

  @Test
  void packagesHaveNoCycle() {
    slices().matching("dev.unskew.(**)").should().beFreeOfCycles().check(CODE);
  }

  @Test
  void onlyOperatorsKnowBeam() {
    noClasses()
        .that()
        .resideOutsideOfPackage(ROOT + ".operators..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.apache.beam..")
        .check(CODE);
  }

  @Test
  void theLibraryIsEnteredOnlyByItsApiAndItsEngine() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .haveNameMatching("dev\\.unskew\\.transforms\\.(?!engine\\.)[a-z]+\\..*")
        .check(CODE);
  }
}
