from rest_framework import serializers, viewsets

from estimation.models import Calibration


class CalibrationSerializer(serializers.ModelSerializer):
    species = serializers.CharField(source="species.name", allow_null=True)

    class Meta:
        model = Calibration
        fields = "__all__"


class Calibrations(viewsets.ReadOnlyModelViewSet):
    """Every version of every calibration, with its coefficients and source."""

    queryset = Calibration.objects.select_related("species")
    serializer_class = CalibrationSerializer
