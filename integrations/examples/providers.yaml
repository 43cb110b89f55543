# Beam looks for the jar from this file and from the working directory, so run in this folder.
# In a copy of your own, give an absolute path or a URL.
- type: javaJar
  config:
    jar: ../expansion-service/target/unskew-expansion-service.jar
  transforms:
    UnskewJoin: beam:schematransform:dev.unskew:join:v1
    UnskewAggregate: beam:schematransform:dev.unskew:aggregate:v1
    UnskewDiagnose: beam:schematransform:dev.unskew:diagnose:v1
    UnskewWindow: beam:schematransform:dev.unskew:window:v1
    UnskewTop: beam:schematransform:dev.unskew:top:v1
    UnskewAsOfJoin: beam:schematransform:dev.unskew:as_of_join:v1
